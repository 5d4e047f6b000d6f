"""Fourteen parameters, from the fit to the points, against PROJ."""
import json
import math
import random

import numpy
import pytest

from tests.contract.test_site import assert_same, helmert
from tests.http.support.daemons import PROGRAM, run

NAMES = ["tx_m", "ty_m", "tz_m", "rx_arcsec", "ry_arcsec", "rz_arcsec", "scale_ppm"]
KEYS = ["x", "y", "z", "rx", "ry", "rz", "s"]
VALUES = [1.0053, -1.9092, -0.5416, -0.0268, 0.0004, -0.0109, 0.0004]
RATES = [0.0008, -0.0006, -0.0014, -0.00007, 0.00076, 0.00005, -0.00007]
TRUTH = "+proj=helmert +exact +convention=position_vector +t_epoch=2009 " + " ".join(
    f"+{key}={value} +d{key}={rate}" for key, value, rate in zip(KEYS, VALUES, RATES))


def cct(definition, points, year):
    lines = "".join(" ".join(map(repr, point)) + f" {year}\n" for point in points)
    rows = run("cct", "-d", "9", *definition.split(), input=lines).splitlines()
    return numpy.array([[float(word) for word in row.split()[:3]] for row in rows])


def frame(positions, velocities, year):
    rows = numpy.hstack([positions, velocities]).tolist()
    return {"text": "id,x,y,z,vx,vy,vz,sx,sy,sz,svx,svy,svz,epoch\n" + "".join(
        f"S{i:03},{','.join(map(repr, row))},.002,.002,.002,.0002,.0002,.0002,{year}\n"
        for i, row in enumerate(rows))}


@pytest.fixture(scope="module")
def frames():
    """A source at 2017, its positions in any year, and eight of its stations in the target at 2005.

    The dates are four years apart, so that calendar years are the Julian ones of velocities.
    """
    draw = random.Random(1)
    directions = numpy.array([[draw.gauss(0, 1) for _ in "xyz"] for _ in range(10)])
    positions = 6.368e6 * directions / numpy.linalg.norm(directions, axis=1, keepdims=True)
    velocities = numpy.array([[draw.gauss(0, 0.02) for _ in "xyz"] for _ in positions])

    def at(year):
        return (positions + (year - 2017) * velocities).tolist()

    early, late = cct(TRUTH, at(2005), 2005), cct(TRUTH, at(2025), 2025)
    return {"source": frame(positions, velocities, 2017.0), "at": at,
            "target": frame(early[:8], (late - early)[:8] / 20, 2005.0),
            "velocities": (late - early) / 20}


def fit(frames, route, **options):
    return helmert(route, source=frames["source"], target=frames["target"], rates=True,
                   epoch=2009, noise="given", **options)


def test_the_fourteen_parameters_are_found_at_the_reference_epoch(frames):
    reply = fit(frames, "estimate")
    assert reply["helmert"]["reference_epoch"] == 2009
    assert reply["statistics"]["redundancy"] == 8 * 6 - 14
    for name, value, rate in zip(NAMES, VALUES, RATES):
        assert reply["helmert"][name] == pytest.approx(value, abs=1e-5)
        assert reply["helmert"]["d" + name] == pytest.approx(rate, abs=1e-6)
    held = fit(frames, "estimate", model="rigid", fixed={"dtx_m": 0.001})["helmert"]
    assert held["dtx_m"] == 0.001 and held["dscale_ppm"] == held["sigma"]["dscale_ppm"] == 0


@pytest.mark.parametrize("convention", ["position_vector", "coordinate_frame"])
def test_cct_reproduces_the_fit_twenty_years_away(frames, convention):
    reply = fit(frames, "estimate", convention=convention)
    expected = cct(reply["helmert"]["proj"], frames["at"](2029), 2029)
    assert_same(expected, cct(TRUTH, frames["at"](2029), 2029), 1e-4)
    moved = helmert("apply", transform=reply, points=frames["source"], epoch=2029)["points"]
    assert_same([point["position"] for point in moved], expected, 1e-4)
    assert_same([point["velocity"] for point in moved], frames["velocities"], 1e-6)

    inverse = helmert("invert", transform=reply)
    for back in (helmert("apply", transform=inverse, points=moved),
                 helmert("apply", transform=reply, points=moved, inverse=True)):
        assert_same([point["position"] for point in back["points"]], frames["at"](2029), 1e-4)
    chain = helmert("compose", transforms=[{"translation": [1, 0, 0]}, reply, inverse])
    shifted = helmert("apply", transform=chain, points=[[6e6, 1e6, 2e6]], epoch=2029)
    assert math.dist(shifted["points"][0]["position"], [6e6 + 1, 1e6, 2e6]) < 1e-4


def test_two_transforms_with_rates_and_epochs_of_their_own_compose(frames):
    other = ("+proj=helmert +exact +convention=coordinate_frame +t_epoch=2017 +x=80 +rx=90000 "
             "+rz=-50000 +s=3 +dy=0.01 +dry=0.002 +ds=-0.001")
    early, late = cct(other, frames["at"](2005), 2005), cct(other, frames["at"](2025), 2025)
    second = helmert("estimate", source=frames["source"], rates=True, noise="given", epoch=2021,
                     target=frame(early, (late - early) / 20, 2005.0))
    chain = helmert("compose", transforms=[fit(frames, "estimate"), second])
    moved = helmert("apply", transform=chain, points=frames["source"], epoch=2041)["points"]
    before, then, after = (cct(other, cct(TRUTH, frames["at"](year), year).tolist(), year)
                           for year in (2037, 2041, 2045))
    assert_same([point["position"] for point in moved], then, 1e-4)
    assert_same([point["velocity"] for point in moved], (after - before) / 8, 1e-6)


def test_the_own_file_keeps_its_dates_and_gets_the_new_velocities(frames):
    request = {"source": frames["source"], "target": frames["target"], "rates": True, "epoch": 2009}
    rows = run(PROGRAM, "align", "-", "--format", "input", input=json.dumps(request)).splitlines()
    values = numpy.array([row.split(",")[1:] for row in rows[1:]], float)
    assert_same(values[:, :3], cct(TRUTH, frames["at"](2017), 2017), 1e-4)
    assert_same(values[:, 3:6], frames["velocities"], 1e-6)
    assert list(values[:, -1]) == [2017] * 10


def codes(reply):
    return [warning["code"] for warning in reply["warnings"]]


def test_align_says_when_a_new_point_gets_the_epoch_for_its_date(frames):
    source = {"text": frames["source"]["text"] + "NEW,4e6,7e5,4.9e6,,,,.002,.002,.002,,,,\n"}
    assert "assumed_date" in codes(fit({**frames, "source": source}, "align"))
    assert "assumed_date" not in codes(fit(frames, "align"))


def test_rates_with_no_sigmas_are_warned_of(frames):
    bare = {side: {"text": frames[side]["text"].replace("sx,sy,sz,svx,svy,svz,", "").replace(
        ".002,.002,.002,.0002,.0002,.0002,", "")} for side in ("source", "target")}
    assert "unweighted_rates" in codes(fit(bare, "estimate"))


def test_a_point_with_no_date_asks_for_an_epoch(frames):
    request = {"transform": fit(frames, "estimate"), "points": [[6e6, 1e6, 2e6]]}
    problem = run("sh", "-c", f"{PROGRAM} apply - 2>&1; true", input=json.dumps(request))
    assert "epoch" in problem and "6000000" not in problem


def test_align_gives_every_station_at_the_reference_epoch_and_its_sinex_reads_back(frames):
    points = fit(frames, "align")["points"]
    assert_same([point["position"] for point in points], cct(TRUTH, frames["at"](2009), 2009), 1e-4)
    assert_same([point["velocity"] for point in points], frames["velocities"], 1e-6)
    request = {"source": frames["source"], "target": frames["target"], "rates": True,
               "epoch": 2009, "noise": "given"}
    sinex = run(PROGRAM, "align", "-", "--format", "sinex", input=json.dumps(request))
    again = helmert("apply", transform={}, points={"text": sinex})["points"]
    assert_same([point["position"] for point in again],
                [point["position"] for point in points], 1e-6)
    assert [point["rms"] for point in again] == pytest.approx([point["rms"] for point in points])


def test_the_sinex_covariance_of_a_shifted_network_is_the_textbooks():
    """A shift fitted to m of n points takes the mean of their errors from every point."""
    count, control, own, given = 5, 3, 0.004 ** 2, 0.001 ** 2
    stations = [{"id": f"S{i:03}", "position": [4.1e6 + 900 * i, 7e5 + 50 * i * i, 4.82e6],
                 "epoch": 2020} for i in range(count)]
    common = numpy.kron(numpy.ones((count, count)), numpy.eye(3))
    shares = (numpy.arange(count) < control) / control
    taken = numpy.eye(count) - numpy.outer(numpy.ones(count), shares)
    expected = numpy.kron(own * taken @ taken.T, numpy.eye(3)) + given / control * common
    for datum in (0, 0.01 ** 2, 5.0 ** 2):
        joint = own * numpy.eye(3 * count) + datum * common
        request = {"source": stations, "target": stations[:control], "model": "translation",
                   "source_joint_covariance": joint.tolist(),
                   "target_sigma": math.sqrt(given), "noise": "given"}
        text = run(PROGRAM, "align", "-", "--format", "sinex", input=json.dumps(request))
        found = numpy.zeros_like(expected)
        for line in text.split("SOLUTION/MATRIX_ESTIMATE")[1].splitlines()[1:]:
            if line.startswith(" "):
                row, column, *values = line.split()
                found[int(row) - 1, int(column) - 1:int(column) - 1 + len(values)] = values
        assert numpy.abs(found - numpy.tril(expected)).max() < 1e-10
