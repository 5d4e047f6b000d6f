"""Conversions through a CRS, against cct."""
import json
import os
import select
import socket

import numpy
import pytest

from tests.http.support.daemons import fetch, run, serving
from tests.meaning.systems import SYSTEMS, US_FOOT, cct, positions, post, table

COMPASS = ["east", "north", "up"]


@pytest.fixture(scope="module")
def daemon():
    with serving() as process:
        yield process


def convert(daemon, points, crs):
    return post(daemon, "apply", transform={}, points=points, points_crs=crs)


def assert_lands_on(reply, expected, tolerance=1e-6):
    assert numpy.abs(positions(reply) - expected).max() < tolerance


@pytest.mark.parametrize("system", [s for s in SYSTEMS if s.projection], ids=lambda s: s.crs[:10])
def test_a_grid_becomes_earth_centred_on_its_own_ellipsoid(daemon, system):
    places = numpy.array([[*system.centre, 0]]) + [[0, 0, 10], [0.3, -0.2, 2000]]
    grid = cct(f"{system.projection} +ellps={system.ellipsoid}", places) / system.unit
    reply = convert(daemon, table(COMPASS, grid), system.crs)
    assert_lands_on(reply, cct(f"+proj=cart +ellps={system.ellipsoid}", places))
    assert reply["warnings"] == [] and reply["inputs"][0]["ellipsoid"] == system.ellipsoid


@pytest.mark.parametrize("form", ["WKT1_GDAL", "WKT1_ESRI", "WKT2_2019", "PROJ"])
def test_every_way_to_write_a_crs_gives_the_same_points(daemon, form):
    definition = run("projinfo", "-q", "-o", form, "EPSG:31467")
    points = table(COMPASS, [[3514300.12, 5551600.45, 200]])
    assert_lands_on(convert(daemon, points, definition), positions(convert(daemon, points, 31467)))


def test_unusual_axes_meridians_and_units_are_the_system_s_own(daemon):
    # South Africa counts west and south.
    place = [[19.4, -33.9, 50]]
    east, north, up = cct("+proj=tmerc +lon_0=19 +ellps=WGS84", place)[0]
    expected = cct("+proj=cart +ellps=WGS84", place)
    assert_lands_on(convert(daemon, table(None, [[-east, -north, up]]), 2048), expected)
    assert_lands_on(convert(daemon, table(COMPASS, [[east, north, up]]), 2048), expected)
    # France counted grads from Paris, which is 2.5969213 grads east of Greenwich.
    expected = cct("+proj=cart +ellps=clrk80ign", [[0.9 * (1 + 2.5969213), 0.9 * 52, 80]])
    assert_lands_on(convert(daemon, table(["lat", "lon", "h"], [[52, 1, 80]]), 4807), expected)
    # A plan in feet may have heights in metres.
    feet = SYSTEMS[2]
    place = [[*feet.centre, 300]]
    east, north, _ = cct(f"{feet.projection} +ellps=GRS80", place)[0] / US_FOOT
    assert_lands_on(convert(daemon, table(COMPASS, [[east, north, 300]]), "EPSG:2227+5703"),
                    cct("+proj=cart +ellps=GRS80", place))


with_each_header = pytest.mark.parametrize("header", [COMPASS, ["x", "y", "z"], None])
on_grids_that_count_back = pytest.mark.parametrize("crs, projection, centre", [
    (2053, "+proj=tmerc +lon_0=29 +ellps=WGS84", [28.2, -26.2]),
    (5513, "+proj=krovak +ellps=bessel", [14.4, 50])])


def marks_on(projection, centre):
    offsets = numpy.array([[0, 0, 0], [4, 0, 1], [0, 3, 2], [5, 4, 3]]) * [1e-3, 1e-3, 1]
    return cct(projection, offsets + [*centre, 300])


@with_each_header
@on_grids_that_count_back
def test_a_saved_fit_keeps_true_eastings_and_northings(daemon, header, crs, projection, centre):
    grid = marks_on(projection, centre)
    local = table(header, grid - grid[0])
    fit = post(daemon, "align", source=local, target=table(COMPASS, grid[:3]), target_crs=crs,
               model="site")["transform"]
    assert_lands_on(post(daemon, "apply", transform=fit, points=local), grid, 1e-3)
    request = {"transform": fit, "points": local, "format": "input"}
    text = fetch(f"{daemon.url}/v1/apply", json.dumps(request).encode())
    assert "x" not in text.splitlines()[0].split(",")
    last = numpy.array(text.splitlines()[-1].split(",")[1:], float)
    assert numpy.abs(last - grid[3]).max() < 1e-3
    own = grid * [-1, -1, 1]
    for points in {"text": text}, table(["y", "x", "z"], own), table(None, own):
        back = post(daemon, "apply", transform=fit, points=points, inverse=True)
        assert_lands_on(back, grid - grid[0], 1e-3)
        assert back["warnings"] == []


@pytest.mark.parametrize("header", [["y", "x", "z"], ["x", "y", "z"], None])
@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2]])
def test_krovak_s_area_settles_the_order_of_its_axes(daemon, header, order):
    places = [[12.2, 50.3, 600], [14.4, 50, 300], [22.4, 49, 300]]
    own = cct("+proj=krovak +ellps=bessel", places) * [-1, -1, 1]
    reply = convert(daemon, table(header, own[:, order]), 5513)
    assert_lands_on(reply, cct("+proj=cart +ellps=bessel", places), 1e-3)
    assert reply["warnings"] == []


@with_each_header
@on_grids_that_count_back
def test_a_file_comes_back_in_westings_and_southings(daemon, header, crs, projection, centre):
    grid = marks_on(projection, centre)
    own = grid * [-1, -1, 1]
    request = {"source": table(header, grid - grid[0]), "target": table(["y", "x", "z"], own[:3]),
               "target_crs": crs, "model": "site", "format": "input"}
    lines = fetch(f"{daemon.url}/v1/align", json.dumps(request).encode()).splitlines()
    names = lines[0].split(",")[1:] if header else ["y", "x", "z"]
    last = dict(zip(names, map(float, lines[-1].split(",")[1:])))
    assert numpy.abs([last[name] for name in "yxz"] - own[3]).max() < 1e-3


def test_sigmas_on_a_grid_turn_by_its_convergence(daemon):
    point = numpy.array([760000.0, 6600000, 100])
    ends = cct("+proj=pipeline +step +inv +proj=utm +zone=32 +step +proj=cart",
               [point - [5, 0, 0], point + [5, 0, 0]])
    along = 0.02 * (ends[1] - ends[0]) / 10
    reply = convert(daemon, table(COMPASS + ["se", "sn", "su"], [[*point, 0.02, 0, 0]]), 25832)
    assert numpy.abs(reply["points"][0]["covariance"] - numpy.outer(along, along)).max() < 1e-11


def test_proj_opens_no_connection_though_its_environment_allows_one():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        endpoint = f"http://127.0.0.1:{listener.getsockname()[1]}"
        environment = {**os.environ, "PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": endpoint}
        with serving(env=environment) as daemon:
            # Each of these implies a grid without naming it.
            for crs in "+proj=utm +zone=14 +datum=NAD27", "EPSG:26714+5702":
                reply = convert(daemon, table(COMPASS, [[500000, 4300000, 0]]), crs)
                assert_lands_on(reply, cct("+proj=pipeline +ellps=clrk66 +step +inv +proj=utm "
                                           "+zone=14 +step +proj=cart", [[500000, 4300000, 0]]))
        assert select.select([listener], [], [], 0)[0] == []
