"""Small invented files that each hold one trap."""
import json
import math

import pytest

from tests.frames.commands import (as_read, assert_near, attempt, positions, refusal, reply,
                                   warnings)
from tests.http.support.daemons import ROOT

GNSS, SURVEY = ROOT / "tests/fixtures/cases/gnss", ROOT / "tests/fixtures/cases/survey"


def monitor(reference, epoch, *flags):
    result = reply("monitor", GNSS / reference, GNSS / epoch, *flags)
    return result, {row["id"]: [row["east"], row["north"], row["up"]]
                    for row in result["displacements"]}


@pytest.mark.parametrize("reference, applied", [("ref_with_psd.snx", "post_seismic"),
                                                ("ref_with_gap.snx", "discontinuities")])
def test_a_frame_explains_its_own_station(reference, applied):
    result, moved = monitor(reference, "day.snx")
    assert_near(moved["QCCC"], [0, 0, 0], 0.002)
    assert list(result["inputs"][0]["applied"]) == [applied] and not warnings(result)


def test_a_guessed_solution_is_named():
    result, _ = monitor("ref_without_spans.snx", "day.snx")
    assert "QCCC (reference solution 2)" in warnings(result)["assumed_solution"]


def test_constraints_that_hide_a_slip_are_reported_and_removed():
    result, _ = monitor("ref.snx", "constrained.snx")
    assert "QCCC" in warnings(result)["constrained_solution"]
    result, moved = monitor("ref.snx", "constrained.snx", "--epochs-constraints", "remove")
    _, free = monitor("ref.snx", "constraints_removed.snx")
    assert_near(list(moved.values()), list(free.values()), 1e-7)
    assert_near(moved["QCCC"], [0.03, 0, 0], 0.001)
    assert not warnings(result)


def test_a_table_leaves_its_warnings_on_standard_error():
    done = attempt("estimate", GNSS / "old.snx", GNSS / "day.snx", "--format", "csv")
    assert done.returncode == 0 and done.stderr.startswith("helmert: warning: epoch_mismatch: ")


def test_tenv3_has_its_whole_and_fractional_metres():
    assert_near(positions(as_read(GNSS / "stations.tenv3"))[0],
                [7.123456, 4880000.254321, 210.111111], 1e-9)


def test_monuments_of_one_code_are_told_apart():
    result = reply("estimate", GNSS / "both_markers.CRD", GNSS / "both_markers.CRD")
    assert {"S000 10000M001", "S000 10000M002"} < {row["id"] for row in result["residuals"]}
    assert not warnings(result)


@pytest.mark.parametrize("source, target, names", [
    ("marker1.CRD", "marker2.CRD", "S000 (10000M001 and 10000M002)"),
    ("point_a.snx", "point_b.snx", "S000 (A and B)")])
def test_different_monuments_pair_with_a_warning(source, target, names):
    result = reply("estimate", GNSS / source, GNSS / target)
    assert names in warnings(result)["different_monuments"] and "unmatched" not in result


def test_a_matrix_that_disagrees_with_its_sigmas():
    result = reply("estimate", GNSS / "point_a.snx", GNSS / "unscaled_matrix.snx", "--noise=given")
    assert "10 times" in warnings(result)["matrix_scale"]


def shifted(points, *flags):
    return reply("apply", "--helmert", SURVEY / "shift7.json", "--points", SURVEY / points, *flags)


def test_a_datum_shift_on_a_grid_needs_its_system():
    assert "datum_shift_on_grid" in warnings(shifted("gk1.csv"))
    assert "points_crs" in refusal("apply", "--helmert", "EPSG:1777", "--points",
                                   SURVEY / "gk1.csv")
    flags = "--points-crs", "EPSG:31467", "--convention", "position_vector"
    assert not warnings(shifted("gk1.csv", *flags))


def test_an_unstated_convention_says_what_is_at_stake():
    results = [shifted("ecef1.csv", "--convention", name)
               for name in ("position_vector", "coordinate_frame")]
    gap = math.dist(*(positions(result)[0] for result in results))
    assert round(gap) == 98 and not warnings(results[0])
    assert f"{gap:.1f} m" in warnings(shifted("ecef1.csv"))["assumed_convention"]


def test_numbers_decide_over_a_string_that_contradicts_them():
    result = reply("apply", SURVEY / "plus_proj.json")
    assert_near(positions(result)[0], [4000590, 700070, 4900410], 1e-9)
    assert "contradicting_parameters" in warnings(result)


def test_a_large_rotation_has_two_forms():
    result = reply("apply", SURVEY / "large_rotation.json")
    assert_near(positions(result)[0][0], 3399753.947, 5e-4)
    assert "assumed_exact_form" in warnings(result)
    request = json.loads((SURVEY / "large_rotation.json").read_text())
    result = reply("apply", "--helmert", json.dumps({**request["helmert"], "small_angle": True}),
                   "--points", request["points"])
    assert_near(positions(result)[0][0], 3399754.096, 5e-4)
    assert not warnings(result)
