"""Site calibrations and the Molodensky-Badekas form, against PROJ."""
import json
import math

import pytest

from tests.http.support.daemons import ISTANBUL, PROGRAM, run

# Four corners of a square of 3 km, and points inside it, in metres from its middle.
PLACES = [(-1500, -1500), (1500, -1500), (1500, 1500), (-1500, 1500), (0, 0), (1400, 0),
          (-700, 900)]


def cct(definition, points):
    lines = "".join(" ".join(map(repr, point)) + " 0\n" for point in points)
    rows = run("cct", "-d", "11", *definition.split(), input=lines).splitlines()
    return [[float(word) for word in row.split()[:3]] for row in rows]


def table(header, points):
    return {"text": header + "\n" + "".join(f"P{i},{x!r},{y!r},{z!r}\n"
                                            for i, (x, y, z) in enumerate(points))}


def helmert(route, **request):
    return json.loads(run(PROGRAM, route, "-", "--json", input=json.dumps(request)))


def surveyed(projection, east, north):
    """Grid points, and their longitudes, latitudes and heights under a sloping geoid."""
    grid = [[east + x, north + y, 200 + x * y / 1e5] for x, y in PLACES]
    raised = [[e, n, h + 47 + 2e-5 * x - 3e-5 * y] for (e, n, h), (x, y) in zip(grid, PLACES)]
    return grid, cct("-I " + projection, raised)


def assert_same(found, expected, tolerance):
    assert len(found) == len(expected)
    assert all(math.dist(a, b) < tolerance for a, b in zip(found, expected))


@pytest.mark.parametrize("projection, east, north", [
    ("+proj=utm +zone=32", 500000, 5540000), ("+proj=utm +zone=32", 710000, 5540000),
    ("+proj=utm +zone=18", 175000, 60000), ("+proj=utm +zone=56 +south", 330000, 6250000),
    ("+proj=tmerc +lon_0=12 +x_0=4500000", 4410000, 5330000)])
def test_four_corners_match_a_zone_of_the_grid_to_five_millimetres(projection, east, north):
    grid, geographic = surveyed(projection + " +ellps=GRS80", east, north)
    reply = helmert("align", model="site", source=table("id,lon,lat,h", geographic),
                    target=table("id,e,n,h", grid[:4]))
    assert reply["warnings"] == []
    assert_same([point["position"] for point in reply["points"]], grid, 5e-3)
    assert_same(cct(reply["transform"]["site"]["proj"], geographic),
                [point["position"] for point in reply["points"]], 1e-4)


def test_the_pipeline_and_its_inverse_hold_between_any_kinds_of_side():
    grid, geographic = surveyed("+proj=utm +zone=32 +ellps=GRS80", 640000, 5540000)
    sides = [("id,x,y,z", cct("+proj=cart +ellps=GRS80", geographic), {}),
             ("id,e,n,h", [[value / 0.3048 for value in point] for point in grid], {"unit": "ft"}),
             ("id,e,n,h", cct("+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel", geographic),
              {"crs": "EPSG:31467"}),
             ("id,e,n,h", grid, {"crs": "EPSG:25832"})]
    for (header, source, stated), (other, target, also) in zip(sides, sides[1:] + sides[:1]):
        options = {**{f"source_{key}": value for key, value in stated.items()},
                   **{f"target_{key}": value for key, value in also.items()}}
        reply = helmert("align", model="site", source=table(header, source),
                        target=table(other, target[:4]), **options)
        moved = [point["position"] for point in reply["points"]]
        assert_same(moved, target, 0.02)
        assert_same(cct(reply["transform"]["site"]["proj"], source), moved, 1e-4)
        inverse = helmert("invert", transform=reply)["transform"]["site"]["proj"]
        assert_same(cct(inverse, moved), source, 1e-4)


@pytest.mark.parametrize("convention", ["position_vector", "coordinate_frame"])
def test_the_molodensky_badekas_string_moves_points_as_the_fit_does(convention):
    pairs = json.loads(ISTANBUL.read_text())["pairs"]
    for pair in pairs:
        x, y, z = pair["target"]
        pair["target"] = [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y, z]
    reply = helmert("align", pairs=pairs, convention=convention)
    form = reply["molodensky_badekas"]
    assert_same(cct(form["proj"], [pair["source"] for pair in pairs]),
                [point["position"] for point in reply["points"]], 1e-4)
    assert form["sigma"]["tx_m"] < reply["helmert"]["sigma"]["tx_m"] / 100


def test_the_own_file_stays_in_its_system_if_the_transform_names_no_other():
    request = json.dumps({"transform": {"translation": [0, 0, 5]},
                          "points": {"text": "id,lat,lon,h\nPOLE,90,0,10\n"}})
    text = run("sh", "-c", f"{PROGRAM} apply - --format input 2>&1", input=request)
    assert "assumed_output" in text and ",15.0000\n" in text
