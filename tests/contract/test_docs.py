"""Every command and example in the README and docs/ is run, and every link leads somewhere."""
import os
import re
import shutil

import numpy
import pytest

from tests.http.support.daemons import PROGRAM, ROOT, run, serving

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These change the machine or need an engine. docs/deployment.md says how each is checked.
NOT_HERE = re.compile(r"^(\./run|sudo|docker|kubectl) .*\n|^\./run\n", re.M)


def blocks(page, *languages):
    return [text for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(),
                                                  re.M | re.S) if language in languages]


@pytest.fixture(scope="module")
def port():
    with serving() as daemon:
        yield daemon.port


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_work_and_print_what_the_page_shows(page, port, tmp_path):
    script = NOT_HERE.sub("", "".join(blocks(page, "sh")))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "build").symlink_to(PROGRAM.parent)
    output = run("bash", "-ec", script.replace("localhost:8080", f"127.0.0.1:{port}"), cwd=tmp_path,
                 env={**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"})
    shown = "".join(blocks(page, "text", "json")) if script else ""
    for line in shown.splitlines():
        assert line.removesuffix("…") in output
    assert output.count("urn:helmert:problem") == shown.count("urn:helmert:problem")


def test_the_library_example_builds_and_runs(tmp_path):
    library = PROGRAM.parent / "solver"
    run("cc", "-Wall", "-Werror", "-xc", "-", f"-I{library}/include", f"-L{library}", "-lhelmert",
        f"-Wl,-rpath,{library}", "-o", tmp_path / "example",
        input=blocks(ROOT / "docs/library.md", "c")[0])
    # An SVD in NumPy gives an rms of 0.0061237.
    assert run(tmp_path / "example") == "rms 0.0061, 0 warnings\n"


def test_the_file_examples_are_read(tmp_path, monkeypatch):
    page = ROOT / "docs/formats.md"
    assert blocks(page, "csv")[0] in (ROOT / "examples/pairs.csv").read_text()
    monkeypatch.chdir(tmp_path)
    source = numpy.eye(4, 3)
    exec(blocks(page, "python")[0], {"numpy": numpy, "source": source, "target": source + 7})
    assert re.search(r"tx +7\.0000", run(PROGRAM, "estimate", "pairs.npy"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_every_warning_is_explained():
    sources = "".join(path.read_text() for folder in ("api", "records", "solver")
                      for path in (ROOT / folder).rglob("*.c"))
    codes = set(re.findall(r'_warn\([^"();]*"(\w+)"', sources))
    manual = "".join(page.read_text() for page in PAGES)
    assert len(codes) > 15 and not [code for code in codes if f"`{code}`" not in manual]
