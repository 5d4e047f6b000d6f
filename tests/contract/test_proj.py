"""PROJ, given our string, must move points where our transform does."""
import json
import math
import random

import pytest

from tests.http.support.daemons import ISTANBUL, PROGRAM, run

POINTS = [pair["source"] for pair in json.loads(ISTANBUL.read_text())["pairs"]] + [
    [-4467103.2, 2683039.5, -3666948.8], [0, 0, 0]]
DRAW = random.Random(1)
ROTATIONS = [[1e-5, -2e-5, 3e-5], [0, math.pi, 0], [0, math.pi / 2, 0], [0, 1e-7 - math.pi / 2, 0],
             [1.2091995761561452] * 3] + [[DRAW.uniform(-2, 2) for _ in "xyz"] for _ in range(5)]


def helmert(route, request):
    return json.loads(run(PROGRAM, route, "-", "--json", input=json.dumps(request)))


def moved(transform):
    reply = helmert("apply", {"transform": transform, "points": POINTS})
    return [point["position"] for point in reply["points"]]


def assert_cct_gives(definition, expected, tolerance):
    lines = "".join(f"{x!r} {y!r} {z!r} 0\n" for x, y, z in POINTS)
    rows = run("cct", "-d", "9", *definition.split(), input=lines).splitlines()
    assert len(rows) == len(expected)
    for row, point in zip(rows, expected):
        assert math.dist(map(float, row.split()[:3]), point) < tolerance


@pytest.mark.parametrize("convention", ["position_vector", "coordinate_frame"])
@pytest.mark.parametrize("rotation", ROTATIONS)
def test_cct_reproduces_the_transform(rotation, convention):
    targets = moved({"scale": 1.00002, "translation": [100, -200, 300],
                     "rotation": {"vector": rotation}})
    reply = helmert("estimate", {"source": POINTS, "target": targets, "convention": convention})
    assert_cct_gives(reply["helmert"]["proj"], targets, 1e-6)
    assert (reply["helmert"]["towgs84"] is None) == (math.hypot(*rotation) > 1e-3)


@pytest.mark.parametrize("convention", ["position_vector", "coordinate_frame"])
def test_istanbul_exactly_and_as_towgs84(convention):
    reply = helmert("estimate", {**json.loads(ISTANBUL.read_text()), "convention": convention})
    expected = moved(reply["transform"])
    assert_cct_gives(reply["helmert"]["proj"], expected, 1e-6)
    linear = "+x={} +y={} +z={} +rx={} +ry={} +rz={} +s={}".format(*reply["helmert"]["towgs84"])
    # Half the squared angle, 5e-5, times the Earth's radius.
    assert_cct_gives(f"+proj=helmert +convention=position_vector {linear}", expected, 0.009)
