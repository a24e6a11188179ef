"""What a new operator does first, with the real command and an empty data folder."""

import json

from tests.support.commands import Portal

PARTIES = "id,name,roles\nClearing,Clearing,gas_clearing\nGRD1,Réseau 1,gas_dso\n"


def test_load_export_token_and_upload(tmp_path):
    portal = Portal(tmp_path)
    (tmp_path / "parties.csv").write_text(PARTIES, encoding="utf-8")

    assert "parties.csv: taken (rows: 2 added)" in portal.run("load", "parties.csv").stdout

    with portal.serve() as server:
        token = portal.token("Clearing")
        file = ("parties.csv", "id,name,roles\nGRD2,Réseau 2,gas_dso\n")
        status, body = server.request("/api/v1/messages/", token=token, file=file)
        assert (status, json.loads(body)["status"]) == (201, "taken")
    assert "Traceback" not in server.output

    portal.run("export", "parties", "--out", "out.csv")
    assert (tmp_path / "out.csv").read_text(encoding="utf-8") == PARTIES + "GRD2,Réseau 2,gas_dso\n"
