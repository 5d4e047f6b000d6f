"""Includes point one way, in the order that docs/architecture.md gives."""
import re

from tests.http.support.daemons import ROOT

PAGE = (ROOT / "docs/architecture.md").read_text()
TABLE = re.findall(r"^\| (`(?:solver|api|server).*?) \|", PAGE, re.M)
ORDER = re.findall(r"`(.*?)`", " ".join(TABLE))
SOURCES = [path for folder in ("solver", "api", "server")
           for path in (ROOT / folder).rglob("*.[ch]")]


def includes(path):
    return re.findall(r'^#include [<"](.*)[>"]', path.read_text(), re.M)


def rank(name):
    return next((i for i, folder in enumerate(ORDER) if name.startswith(folder + "/")), None)


def test_a_folder_uses_only_those_before_it():
    for path in SOURCES:
        name = str(path.relative_to(ROOT))
        if rank(name) is None:
            assert path.parent.parent == ROOT, f"{name} is in no listed folder"
        else:
            assert not [used for used in includes(path) if (rank(used) or 0) > rank(name)], name


def test_each_library_is_known_in_one_place():
    homes = {"microhttpd.h": "server/", "jansson.h": "api/", "zlib.h": "api/formats/",
             "cblas.h": "solver/core/dense.c", "lapacke.h": "solver/core/dense.c"}
    for path in SOURCES:
        for header in set(includes(path)) & set(homes):
            assert str(path.relative_to(ROOT)).startswith(homes[header])
