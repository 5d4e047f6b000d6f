"""Includes point one way, in the order that docs/architecture.md gives."""
import re

from tests.http.support.daemons import ROOT

LAYERS = ("solver", "records", "api", "server")
PAGE = (ROOT / "docs/architecture.md").read_text()
TABLE = re.findall(r"^\| (`(?:%s).*?) \|" % "|".join(LAYERS), PAGE, re.M)
FOLDERS = re.findall(r"`(.*?)`", " ".join(TABLE))
# Each layer's public header comes first in it, and api/handle joins the routes.
ORDER = ["solver/helmert.h"] + FOLDERS
ALIASES = {"api/api.h": "api/core", "api/handle.h": "api/routes", "api/handle.c": "api/routes"}
GENERATED = {"routes.inc"}
SOURCES = {str(path.relative_to(ROOT)): path.read_text() for layer in LAYERS
           for path in (ROOT / layer).rglob("*") if path.suffix in (".c", ".h", ".cpp")}


def includes(name):
    return re.findall(r'^#include [<"](.*)[>"]', SOURCES[name], re.M)


def rank(name):
    name = ALIASES.get(name, name)
    homes = [folder for folder in ORDER if (name + "/").startswith(folder + "/")]
    assert homes, f"{name} is in no listed folder"
    return ORDER.index(max(homes, key=len))


def test_the_layers_are_listed_in_order():
    layers = [LAYERS.index(folder.split("/")[0]) for folder in FOLDERS]
    assert layers == sorted(layers) and len(set(layers)) == len(LAYERS)


def test_a_folder_uses_only_those_before_it():
    for name in SOURCES:
        own = [used for used in includes(name) if used.split("/")[0] in LAYERS]
        assert not [used for used in own if rank(used) > rank(name)], name


def test_every_header_of_the_project_is_included_by_its_path():
    """So that none escapes the order by a relative path, or by lying in tests/."""
    for name, text in SOURCES.items():
        for used in re.findall(r'^#\s*include "(.*)"', text, re.M):
            assert used in SOURCES or used in GENERATED, f"{name} includes {used}"


def test_each_library_is_known_in_one_place():
    homes = {"microhttpd.h": "server/", "jansson.h": "api/", "zlib.h": "records/formats/",
             "archive.h": "records/formats/", "expat.h": "records/formats/",
             "proj.h": "records/crs/", "cblas.h": "solver/core/dense.c",
             "lapacke.h": "solver/core/dense.c", "yaml.h": "records/calibration/"}
    for name in SOURCES:
        for header in set(includes(name)) & set(homes):
            assert name.startswith(homes[header])


def test_records_know_neither_json_nor_a_request():
    for name, text in SOURCES.items():
        if name.startswith(("records/", "solver/")):
            assert not re.findall(r"\b(?:json_t|json_object\w*|api_\w+|API_\w+)\b", text), name
