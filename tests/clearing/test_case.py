"""The worked case, through the commands that an operator types."""

import io

from django.core.management import call_command


def command(*arguments):
    call_command(*map(str, arguments), stdout=io.StringIO(), stderr=io.StringIO())


def figures(path):
    """A message's send time is an example, and rows may come in any order."""
    header, *rows = path.read_text().splitlines()
    fields = header.split(";")
    return fields[:3] + fields[5:], sorted(rows)


def test_october_2020_is_reproduced_to_the_last_digit_at_each_stage(db, shared, tmp_path):
    case = shared / "cases" / "gas-2020-10"
    command("load", case / "input")
    for stage in (1, 3, 15):
        out = tmp_path / str(stage)
        command("run", "gas", "--month", "2020-10", "--stage", stage, "--publish", "--out", out)
        expected = sorted((case / "expected" / f"stage-{stage}").iterdir())
        assert {path.name for path in out.iterdir()} == {"flags.csv", "late_penalties.csv"} | {
            p.name for p in expected
        }
        for path in expected:
            assert figures(out / path.name) == figures(path), path.name
        assert "mismatch" not in {
            line.split(",")[1][3:] for line in (out / "flags.csv").read_text().splitlines()
        }
    command("verify")
