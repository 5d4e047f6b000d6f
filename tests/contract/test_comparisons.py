"""A missing figure must reach a test's comparison, and fail it."""
import re

from tests.http.support.daemons import ROOT

# Each drops a NaN, or reads null as 0. tests/support has what to use in its place.
REPLACEMENTS = {"fmin": "smaller", "fmax": "larger", "json_number_value": "number_of",
                "json_real_value": "number_of", "json_integer_value": "number_of",
                "assert_float_equal": "assert_near", "assert_double_equal": "assert_near",
                "nanmax": "max", "nanmin": "min", "nan_to_num": "the array itself"}


def test_no_test_drops_a_nan_or_reads_null_as_zero():
    tests = [path for path in (ROOT / "tests").glob("*/test_*") if path.suffix in (".c", ".py")]
    assert len(tests) > 50
    assert not [f"{path.name}: {name} should be {REPLACEMENTS[name]}" for path in tests
                for name in re.findall(r"\b(%s)\(" % "|".join(REPLACEMENTS), path.read_text())]
