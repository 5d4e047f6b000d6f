"""One network gives one fit, whatever the format, unit, axis order and CRS it is written in."""
import random

import numpy
import pytest

from tests.http.support.daemons import serving
from tests.meaning.systems import SYSTEMS, US_FOOT, cct, positions, post, table

UNITS = {"m": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": 0.3048, "usft": US_FOOT, "in": 0.0254}
GRID_NAMES = [["east", "north", "up"], ["Easting", "Northing", "Elevation"], ["E", "N", "H"],
              ["Rechtswert", "Hochwert", "Höhe"]]
ANGLE_NAMES = [["lon", "lat", "h"], ["Longitude", "Latitude", "Height"]]
SHIFT = numpy.array([12.5, -80.25, 3.75])
TRIALS = 40
DOUBTS_OF_ORDER = {"assumed_axis_order", "swapped_axes"}


@pytest.fixture(scope="module")
def daemon():
    with serving() as process:
        yield process


def write(draw, name, points, names, unit=1.0, angles=False):
    """The list, and the options that it needs. `points` are east, north and up in metres."""
    options = {}
    symbol = draw.choice([None, *UNITS]) if unit != "stated" else draw.choice(list(UNITS))
    size = UNITS[symbol] if symbol else unit
    rows = points / ([1, 1, size] if angles else size)
    form = draw.choice(["compass", "letters", "unnamed", "arrays"])
    in_header = symbol and form in ("compass", "letters") and draw.random() < 0.5
    if symbol and not in_header:
        options[f"{name}_unit"] = symbol
    north_first = draw.random() < 0.5
    order = [1, 0, 2] if north_first else [0, 1, 2]
    if form != "compass":
        options[f"{name}_axes"] = "north_east" if north_first else "east_north"
    header = [names[axis] for axis in order] if form == "compass" else ["x", "y", "z"]
    if in_header:
        header = [word if angles and axis < 2 else f"{word} ({symbol})"
                  for axis, word in enumerate(header)]
    if form == "arrays":
        options[name] = [{"id": f"P{i}", "position": row}
                         for i, row in enumerate(rows[:, order].tolist())]
    else:
        options[name] = table(None if form == "unnamed" else header, rows[:, order],
                              draw.choice(",;\t"))
    return options


def assert_is_the_shift(fit, tolerance):
    assert fit.get("warnings") == [], fit
    assert fit["statistics"]["rms"] < tolerance


@pytest.mark.parametrize("system", SYSTEMS, ids=lambda system: system.crs[:10])
def test_a_network_in_a_crs_fits_its_earth_centred_copy(daemon, system):
    draw = random.Random(system.crs)
    places = numpy.array([[draw.uniform(-0.2, 0.2), draw.uniform(-0.2, 0.2), draw.uniform(0, 900)]
                          for _ in range(6)]) + [*system.centre, 0]
    target = cct(f"+proj=cart +ellps={system.ellipsoid}", places) + SHIFT
    grid = system.projection and cct(f"{system.projection} +ellps={system.ellipsoid}", places)
    for _ in range(TRIALS // 4):
        source = (write(draw, "source", grid, draw.choice(GRID_NAMES), system.unit)
                  if system.projection else
                  write(draw, "source", places, draw.choice(ANGLE_NAMES), angles=True))
        # The area of use settles the order, or else the reply says that it is in doubt.
        if system.crs.startswith("EPSG") and draw.random() < 0.5:
            source.pop("source_axes", None)
        fit = post(daemon, "estimate", **source, source_crs=system.crs, model="translation",
                   target=table(["x", "y", "z"], target))
        if {warning["code"] for warning in fit.get("warnings", [])} & DOUBTS_OF_ORDER:
            assert "source_axes" not in source
            continue
        assert_is_the_shift(fit, 1e-5)
        assert numpy.abs(fit["transform"]["translation"] - SHIFT).max() < 1e-5
        again = post(daemon, "apply", transform=fit, points=source["source"])
        assert numpy.abs(positions(again) - target).max() < 1e-5, source


def test_a_local_network_fits_in_any_two_units(daemon):
    draw = random.Random(1)
    source = numpy.array([[draw.uniform(1000, 1300), draw.uniform(5000, 5300), draw.uniform(90, 99)]
                          for _ in range(6)])
    turn = numpy.array([[0.6, -0.8, 0], [0.8, 0.6, 0], [0, 0, 1]])
    target = source @ turn.T + SHIFT
    for _ in range(TRIALS):
        lists = {**write(draw, "source", source, draw.choice(GRID_NAMES), "stated"),
                 **write(draw, "target", target, draw.choice(GRID_NAMES), "stated")}
        fit = post(daemon, "estimate", **lists, model=draw.choice(["rigid", "similarity"]))
        assert "inputs" in fit, fit
        size = UNITS[fit["inputs"][1]["unit"]]
        assert_is_the_shift(fit, 1e-6 / size)
        assert numpy.abs(numpy.array(fit["transform"]["rotation"]["matrix"]) - turn).max() < 1e-8
        for points in ({"points": lists["source"]},
                       write(draw, "points", source, draw.choice(GRID_NAMES), "stated")):
            reply = post(daemon, "apply", transform=fit, **points)
            assert numpy.abs(positions(reply) * size - target).max() < 1e-6, points
            assert reply["warnings"] == []
