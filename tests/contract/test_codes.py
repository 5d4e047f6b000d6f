"""Every warning and error code has a test that expects it."""
import re

import pytest

from tests.http.support.daemons import ROOT


def texts(folders, suffixes):
    return [path.read_text() for folder in folders for path in (ROOT / folder).rglob("*")
            if path.suffix in suffixes and path.name != "test_codes.py"]


PRODUCT = "".join(texts(["solver", "records", "api", "server"], [".c"]))
WARNINGS = set(re.findall(r'_warn\([^"();]*"(\w+)"', PRODUCT))
ERRORS = set(re.findall(r'= \{"(\w+)", [45]\d\d,', (ROOT / "api/core/codes.c").read_text()))
# A test that a code stays away, or a remark about it, shows nothing of the path that raises it.
NOT_AN_EXPECTATION = re.compile(
    r'/\*.*?\*/|\bassert_(?:false|null)\(.*?\);|![\w.>-]*warn\w*\(.*?"\w+"\)|"\w+" not in\b', re.S)
# These name codes without asking the program for them, or are not run as tests.
NOT_SUITES = {"bench", "fixtures", "fuzz", "release", "support"}
SUITES = [path for path in (ROOT / "tests").iterdir()
          if path.is_dir() and path.name not in NOT_SUITES]


def expected_in(text):
    return set(re.findall(r'"(\w+)\\?"', NOT_AN_EXPECTATION.sub("", text)))


def test_the_codes_are_found():
    assert {"poor_fit", "loose_datum", "possibly_cut", "not_metres"} <= WARNINGS
    assert {"malformed", "deadline_exceeded"} <= ERRORS


def test_no_warning_is_raised_under_a_name_that_this_test_cannot_see():
    """A code is a literal in the call, unless the call passes on one that it was given."""
    calls = re.findall(r'^ .*?_warn\(\s*([^;]*);', PRODUCT, re.M)
    assert len(calls) >= len(WARNINGS)
    assert not [call for call in calls if not re.match(r'[^"()?]*("\w+",|\bcode,)', call)]


def test_every_code_is_expected_by_some_test():
    expected = set().union(*map(expected_in, texts(SUITES, [".c", ".py"])))
    assert not sorted((WARNINGS | ERRORS) - expected)


@pytest.mark.parametrize("text, counts", [
    ('assert_true(has_warning(reply, "code"));', True),
    ('assert "code" in codes(reply)', True),
    ('assert_false(has_warning(post(route,\n body), "code"));', False),
    ('assert_true(!has_warning(reply, "code"));', False),
    ('assert "code" not in codes(reply)', False),
    ('/* It might say "code". */', False),
])
def test_only_an_expectation_counts(text, counts):
    assert ("code" in expected_in(text)) == counts
