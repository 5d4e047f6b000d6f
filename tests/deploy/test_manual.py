"""The operations page names every setting and metric, with the defaults that --help gives."""
import re

from tests.http.support.daemons import PROGRAM, ROOT, fetch, run, serving

PAGE = (ROOT / "docs/operations.md").read_text()


def test_every_setting_is_listed_with_its_default():
    entries = re.split(r"\n  --(?:\[no-\])?", run(PROGRAM, "serve", "--help"))[1:]
    assert len(entries) > 10
    for words in map(str.split, entries):
        default = f" | {words[-1][:-1]} |" if words[-2] == "Default:" else ""
        assert f"`--{words[0]}`{default}" in PAGE


def test_every_metric_is_listed():
    with serving() as daemon:
        served = re.findall(r"# TYPE (\w+)", fetch(f"{daemon.url}/metrics"))
    assert set(served) == set(re.findall(r"`((?:helmert|process)_\w+)`", PAGE))
