"""The ITRF's and the IGS's own files, against figures from an independent implementation."""
import gzip
import os
import pathlib

import numpy
import pytest

from tests.frames import sinex_reader
from tests.frames.commands import (as_read, assert_near, output, positions, reply, shift_mm,
                                   warnings)
from tests.frames.network import axes
from tests.http.support.daemons import ROOT

DATA = pathlib.Path(os.environ.get("HELMERT_TEST_DATA", ROOT.parent / "shared/data"))
FRAME, DAY, PSD, ITRF2014, ITRF2008, APR, JUMPS = (DATA / "frames" / f"{name}.gz" for name in [
    "igs17P49_CoordOnly.snx", "igs18P19821_all_CoordOnly.snx", "ITRF2014-psd-gnss.dat",
    "ITRF2014_GNSS.SSC.txt", "ITRF2008_GNSS.SSC.txt", "igb14.apr", "disconts20201205.snx"])
pytestmark = pytest.mark.skipif(not FRAME.exists(), reason=f"there is no {FRAME}")


def test_a_day_against_the_igs_frame_with_and_without_its_models():
    assert_near(shift_mm(reply("estimate", FRAME, DAY)), [-3.10, -0.47, -2.51], 0.01)
    result = reply("estimate", FRAME, DAY, "--source-psd", PSD)
    assert result["statistics"]["pairs"] == 478
    assert_near(shift_mm(result), [0.15, -0.06, -1.02], 0.01)
    mizu = next(row for row in result["residuals"] if row["id"] == "MIZU")
    assert_near(mizu["enu"], [-0.0011, 0.0014, -0.0062], 1e-4)


def test_mizu_after_the_tohoku_earthquake():
    observed, linear = (
        numpy.array(next(point["position"] for point in as_read(DAY, *flags)["points"]
                         if point["id"] == "MIZU")) for flags in ([], ["--points-psd", PSD]))
    assert_near(1e3 * axes(observed) @ (observed - linear), [1086.3, -406.0, -8.4], 0.1)


def test_itrf2014_to_itrf2008():
    result = reply("estimate", ITRF2014, ITRF2008, "--epoch", "2010.0", "--robust", "tukey")
    # Tukey fits differ in their noise level, so by up to the sigmas: 0.16 mm and 0.026 ppb.
    assert_near(shift_mm(result), [2.1, 1.7, 3.1], 0.2)
    assert_near(1e3 * result["helmert"]["scale_ppm"], -0.09, 0.03)
    assert "P101" in warnings(result)["ambiguous_id"] and "P101" in result["unmatched"]["source"]
    assert_near(shift_mm(reply("estimate", ITRF2014, ITRF2008)), [0, 0, 0], 100)


@pytest.mark.parametrize("path, code, x, count", [
    (ITRF2014, "OPMT", 4202777.3053, 2936), (APR, "ABMF", 2919785.71307, 985),
    (DATA / "frames/gipsyx_gdcov_stations.gz", "ALES", 2938027.27947518, 51)])
def test_each_format_is_read_and_written_as_sinex(path, code, x, count):
    words = "apply", "--helmert", "{}", "--points", path, "--format"
    points = as_read(path)["points"]
    assert (points[0]["id"], points[0]["position"][0], len(points)) == (code, x, count)
    text = output(*words, "sinex")
    assert text.count(" STAX ") == count


def test_discontinuities_settle_the_solutions_of_an_apr():
    result = reply("estimate", DAY, APR, "--target-discontinuities", JUMPS, "--robust", "tukey")
    assert_near(shift_mm(result), [0, 0, 0], 1)
    # The list that is at hand lacks only this site's.
    assert "taken: ABMF (target solution 3). " in warnings(result)["assumed_solution"]


def test_a_whole_day_aligns_with_no_false_warning(tmp_path):
    for path in (DAY, FRAME):  # these copies were cut before their matrices
        (tmp_path / path.stem).write_bytes(gzip.decompress(path.read_bytes()) + b"\n%ENDSNX\n")
    result = reply("align", tmp_path / DAY.stem, tmp_path / FRAME.stem, "--target-psd", PSD,
                   "--robust", "tukey")
    # DUND has two DOMES numbers, and the formal errors are half the real ones.
    assert set(warnings(result)) == {"different_monuments", "poor_fit"}
    assert len(result["points"]) == 559


@pytest.mark.parametrize("name", ["STR1AUSPOS.SNX", "linz_test.snx", "testsnx1.in.snx",
                                  "SLRF2020_POS+VEL_2025.05.13.snx"])
def test_a_solution_passes_through_sinex_unchanged(name):
    path = DATA / "sinex" / name
    file = sinex_reader.read(output("apply", "--helmert", "{}", "--points", path, "--format=sinex"))
    assert_near(file.values[[kind[0] == "S" for _, _, kind in file.keys]],
                positions(as_read(path)).ravel(), 1e-7)


@pytest.mark.parametrize("name", ["linz_test.snx", "testsnx1.in.snx"])
def test_removing_bernese_minimum_constraints_keeps_the_shape(name):
    path = DATA / "sinex" / name
    result = reply("estimate", path, path, "--source-constraints", "remove", "--model=translation")
    assert result["statistics"]["rms"] < 1e-5 and not warnings(result)
