"""Links into a folder the installed libraries that the portal declares, and none of those for development."""

import sys
import sysconfig
import tomllib
from importlib.metadata import distribution, requires
from pathlib import Path

from packaging.requirements import Requirement

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
needed: set[tuple[str, str]] = set()
waiting = [(text, "") for text in project["dependencies"]]
while waiting:
    text, asked_for = waiting.pop()
    library = Requirement(text)
    if library.marker is None or library.marker.evaluate({"extra": asked_for}):
        for name, extra in {(library.name, extra) for extra in ("", *library.extras)} - needed:
            needed.add((name, extra))
            waiting += [(text, extra) for text in requires(name) or ()]

tops = {file.parts[0] for name, _ in needed for file in distribution(name).files or ()}
for top in tops - {"..", "__pycache__"}:
    Path(sys.argv[1], top).symlink_to(Path(sysconfig.get_path("purelib"), top))
