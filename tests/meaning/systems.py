"""Reference systems for the tests, each with the step that cct takes to reach it."""
import dataclasses
import json
import urllib.error

import numpy

from tests.http.support.daemons import fetch, run

US_FOOT = 1200 / 3937


@dataclasses.dataclass
class System:
    crs: str
    ellipsoid: str
    centre: tuple  # longitude and latitude
    projection: str = ""  # to east and north in metres; empty if it is geographic
    unit: float = 1
    north_first: bool = False


SYSTEMS = [
    System("EPSG:25832", "GRS80", (9.7, 50.5), "+proj=utm +zone=32"),
    System("EPSG:31467", "bessel", (8.2, 49.1), "+proj=tmerc +lon_0=9 +x_0=3500000",
           north_first=True),
    System("EPSG:2227", "GRS80", (-122.1, 37.6),
           "+proj=lcc +lat_0=36.5 +lon_0=-120.5 +lat_1=38.4333333333333 +lat_2=37.0666666666667 "
           "+x_0=2000000.0001016 +y_0=500000.0001016", US_FOOT),
    System("EPSG:27700", "airy", (-1.5, 53.0),
           "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000"),
    System("EPSG:3031", "WGS84", (166.7, -77.8), "+proj=stere +lat_0=-90 +lat_ts=-71"),
    System("EPSG:2193", "GRS80", (174.8, -41.3),
           "+proj=tmerc +lon_0=173 +k=0.9996 +x_0=1600000 +y_0=10000000", north_first=True),
    System("+proj=utm +zone=55 +south +ellps=aust_SA +towgs84=-117,-51,137", "aust_SA",
           (145.0, -37.8), "+proj=utm +zone=55 +south"),
    System("EPSG:4314", "bessel", (9.4, 50.5), north_first=True),
    System("EPSG:4267", "clrk66", (-98.5, 39.2), north_first=True),
]


def cct(definition, points):
    text = "".join(f"{x!r} {y!r} {z!r} 0\n" for x, y, z in numpy.asarray(points).tolist())
    output = run("cct", "-d", "10", *definition.split(), input=text)
    return numpy.array([line.split()[:3] for line in output.splitlines()], dtype=float)


def post(daemon, route, **request):
    try:
        return json.loads(fetch(f"{daemon.url}/v1/{route}", json.dumps(request).encode()))
    except urllib.error.HTTPError as error:
        return json.load(error)


def table(header, rows, delimiter=","):
    lines = [delimiter.join([f"P{i}", *(f"{value:.10f}" for value in row)])
             for i, row in enumerate(rows)]
    return {"text": "\n".join(([delimiter.join(["id", *header])] if header else []) + lines)}


def positions(reply):
    assert "points" in reply, reply
    return numpy.array([point["position"] for point in reply["points"]], dtype=float)
