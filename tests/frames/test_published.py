"""Published parameters, against PROJ's own library and database."""
import ctypes
import ctypes.util
import json
import math
import re
import sqlite3

import numpy
import pytest

from tests.frames.commands import (assert_near, attempt, output, positions, refusal, reply,
                                   warnings)
from tests.http.support.daemons import ROOT, fetch, run, serving

POINTS = [[4027894.0, 307045.6, 4919474.9], [-4467103.2, 2683039.5, -3666948.8]]
YEARS = [1995.0, 2031.5]
DATED = [{"position": point, "epoch": year} for point, year in zip(POINTS, YEARS)]
STEP = re.compile(r"(\+inv )?\+proj=(helmert|molobadekas)( \+(?!step)\S+)*")


class Proj:
    def __init__(self):
        self.library = library = ctypes.CDLL(ctypes.util.find_library("proj"))
        pointer, text, size = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_size_t
        for function, result, arguments in [
                (library.proj_create, pointer, [pointer, text]),
                (library.proj_destroy, pointer, [pointer]),
                (library.proj_as_proj_string, text, [pointer, pointer, ctypes.c_int, pointer]),
                (library.proj_context_get_database_path, text, [pointer]),
                (library.proj_trans_array, ctypes.c_int, [pointer, ctypes.c_int, size, pointer])]:
            function.restype, function.argtypes = result, arguments
        path = library.proj_context_get_database_path(None).decode()
        self.database = sqlite3.connect(f"file:{path}?mode=ro", uri=True)

    def operations(self):
        return list(self.database.execute("SELECT auth_name, code FROM helmert_transformation"))

    def time_specific_step(self, authority, code):
        """PROJ has no pipeline for these, so its operator gets their numbers."""
        def unit(name):
            return ("(SELECT conv_factor FROM unit_of_measure WHERE auth_name = "
                    f"{name}_uom_auth_name AND code = {name}_uom_code)")
        columns = ([f"t{axis} * {unit('translation')}" for axis in "xyz"] +
                   [f"r{axis} * {unit('rotation')} * {648000 / math.pi}" for axis in "xyz"] +
                   [f"scale_difference * {unit('scale_difference')} * 1e6"])
        method, *numbers = self.database.execute(
            f"SELECT method_code, {', '.join(columns)} FROM helmert_transformation "
            "WHERE auth_name = ? AND code = ?", (authority, code)).fetchone()
        return "+proj=helmert +x={} +y={} +z={} +rx={} +ry={} +rz={} +s={} +convention={}".format(
            *numbers, {1065: "position_vector", 1066: "coordinate_frame"}[method])

    def helmert_step(self, authority, code):
        """What its pipeline does to Earth-centred coordinates."""
        operation = self.library.proj_create(
            None, f"urn:ogc:def:coordinateOperation:{authority}::{code}".encode())
        pipeline = self.library.proj_as_proj_string(None, operation, 0, None)
        self.library.proj_destroy(operation)
        if pipeline is None:
            return self.time_specific_step(authority, code)
        step = STEP.search(pipeline.decode())
        return step[0] if step else "+proj=noop"

    def move(self, definition):
        operation = self.library.proj_create(None, f"+proj=pipeline +step {definition}".encode())
        if operation is None:
            return None
        rows = numpy.c_[POINTS, YEARS]
        assert self.library.proj_trans_array(operation, 1, len(rows), rows.ctypes.data) == 0
        self.library.proj_destroy(operation)
        return rows[:, :3]


PROJ = Proj()


def apply(parameters, points=DATED, *flags):
    text = parameters if isinstance(parameters, str) else json.dumps(parameters)
    return reply("apply", "--helmert", text, "--points", json.dumps(points), *flags)


def test_every_operation_in_the_database_by_its_code_and_as_a_string():
    operations = PROJ.operations()
    assert len(operations) > 1000
    with serving() as daemon:
        for authority, code in operations:
            step = PROJ.helmert_step(authority, code)
            expected = PROJ.move(step)
            if expected is None:
                # A withdrawn entry has a scale below zero.
                assert code == 1471 and "scale" in refusal("apply", "--helmert", "EPSG:1471")
                continue
            for given in [f"{authority}:{code}"] + [step] * (step != "+proj=noop"):
                request = json.dumps({"helmert": given, "points": DATED}).encode()
                found = positions(json.loads(fetch(f"{daemon.url}/v1/apply", request)))
                assert numpy.abs(found - expected).max() < 1e-6, (authority, code, given)


# ITRF2014 to ETRF2014, as EUREF publishes it.
ETRF2014 = {"drx_mas": 0.085, "dry_mas": 0.531, "drz_mas": -0.770, "reference_epoch": 1989.0,
            "convention": "position_vector"}


@pytest.mark.parametrize("parameters", ["EPSG:8366", ETRF2014])
def test_rates_hold_at_each_points_date_and_invert(parameters):
    result = apply(parameters)
    assert_near(positions(result), PROJ.move(PROJ.helmert_step("EPSG", 8366)), 1e-6)
    assert not warnings(result)
    assert_near(positions(apply(parameters, result["points"], "--inverse")), POINTS, 1e-7)


def test_a_pipeline_of_one_step_is_that_step():
    step = PROJ.helmert_step("EPSG", 8366)
    assert_near(positions(apply(f"+proj=pipeline\n  +step {step}")), PROJ.move(step), 1e-6)


def test_a_chain_and_an_inverse_with_rates_have_a_proj_string():
    rates = {"convention": "coordinate_frame", "reference_epoch": 2010, "dtx_m": 0.002,
             "drz_arcsec": 0.001}
    first = {"translation": [0.1, 0.2, 0.3], "rates": rates}
    second = {"scale": 1 + 2e-8, "rates": {"reference_epoch": 2020, "dty_m": -0.003}}
    step = ("+proj=helmert +x=0.1 +y=0.2 +z=0.3 +dx=0.002 +drz=0.001 +t_epoch=2010 "
            "+convention=coordinate_frame")
    inverse = reply("invert", "--transform", json.dumps(first))
    assert_near(PROJ.move(inverse["helmert"]["proj"]), PROJ.move(f"+inv {step}"), 1e-6)
    assert "Parameters (coordinate_frame)" in output("invert", "--transform", json.dumps(first))
    chain = reply("compose", "--transforms", json.dumps([first, second]))
    expected = PROJ.move(f"{step} +step +proj=helmert +s=0.02 +dy=-0.003 +t_epoch=2020")
    assert_near(PROJ.move(chain["helmert"]["proj"]), expected, 1e-6)
    assert_near(positions(apply(chain["helmert"])), expected, 1e-6)
    assert chain["helmert"]["proj"] in output("compose", "--transforms", json.dumps(chain))


def test_a_misplaced_or_foreign_string_is_told_what_to_do():
    day = ROOT / "examples/frame/day.snx"
    assert "+init names a file" in refusal("apply", day, "--helmert", "+init=ITRF2014:ITRF2008")
    assert "starts with +proj=helmert" in refusal("apply", day, "--helmert", "+x=1 +y=2")
    assert "as 'helmert'" in refusal("invert", "--transform", "EPSG:8366")


def test_the_reply_names_the_operation_and_its_direction():
    day = ROOT / "examples/frame/day.snx"
    assert reply("apply", day, "--helmert", "EPSG:8366", "--inverse")["operation"] == {
        "name": "ITRF2014 to ETRF2014 (1)", "from": "EPSG:8401", "to": "EPSG:7789"}


def test_a_file_may_be_the_body():
    day = ROOT / "examples/frame/day.snx"
    with serving() as daemon:
        result = json.loads(fetch(f"{daemon.url}/v1/apply?helmert=EPSG:8366", day.read_bytes()))
    assert result["points"] == reply("apply", "--helmert", "EPSG:8366", "--points", day)["points"]


def test_a_point_with_no_date_is_never_taken_at_the_reference_epoch():
    assert "epoch" in refusal("apply", "--helmert", "EPSG:8366", "--points", POINTS)
    assert_near(positions(apply("EPSG:8366", POINTS, "--epoch", YEARS[0]))[0],
                positions(apply("EPSG:8366"))[0], 1e-9)


def test_a_point_is_moved_to_the_epoch_first_and_its_velocity_is_transformed():
    # A point that rides on the Eurasian plate stands still in ETRF2014.
    turn = numpy.radians([0.085, 0.531, -0.770]) / 3.6e6
    point = {"position": POINTS[0], "epoch": 1989.0, "velocity": list(numpy.cross(POINTS[0], turn))}
    result = apply("EPSG:8366", [point], "--epoch", "2029.0")["points"][0]
    assert_near(result["position"], POINTS[0], 1e-6)
    assert_near(result["velocity"], [0, 0, 0], 1e-8)
    assert result["epoch"].startswith("2029-01-01")


def test_a_grid_goes_through_earth_centred_coordinates():
    # DHDN in Gauss-Krueger zone 3 to WGS 84 in UTM zone 32.
    pipeline = ("+proj=pipeline +step +inv +proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +step "
                f"+proj=cart +ellps=bessel +step {PROJ.helmert_step('EPSG', 1777)} +step +inv "
                "+proj=cart +ellps=WGS84 +step +proj=utm +zone=32 +ellps=WGS84")
    expected = run("cct", "-d", "6", *pipeline.split(), input="3514300.12 5551600.45 200 0\n")
    words = ("apply", "--helmert", "EPSG:1777", "--points",
             ROOT / "tests/fixtures/cases/survey/gk1.csv", "--points-crs", "EPSG:31467")
    result = reply(*words, "--output-crs", "EPSG:32632")
    assert math.dist(positions(result)[0], map(float, expected.split()[:3])) < 1e-5
    assert not warnings(result)
    assert "assumed_output" in attempt(*words, "--format", "input").stderr


@pytest.mark.parametrize("text, cause", [
    ("EPSG:15948", "not one Helmert"), ("+proj=helmert +dx=1", "+t_epoch"),
    ("+proj=helmert +x=1 +theta=2", "+theta=2"), ('{"tx_m": 1, "tx_mm": 1}', "Keep one"),
    ("+proj=pipeline +step +inv +proj=helmert +x=1", "set 'inverse'"),
    ("+proj=pipeline +step +proj=helmert +x=1 +step +proj=helmert +y=1", "one step"),
    ('{"dtx_mm": 1}', "reference_epoch")])
def test_what_cannot_be_applied_is_refused(text, cause):
    assert cause in refusal("apply", "--helmert", text, "--points", json.dumps(DATED))
