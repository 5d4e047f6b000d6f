"""The requests and command lines that are saved with a release.

They are read only when recording: a saved release holds its own copy of every byte. Add to them
whatever a new release is to promise.
"""
import gzip
import io
import json
import random

import numpy

from tests.http.support.daemons import ROOT

ROUTES = ("apply", "batch", "camera-pose", "compare", "compose", "frames", "fuse", "invert",
          "monitor", "relative-pose", "triangulate", "validate")
# The variables of a second daemon, each of which one of the requests to it shows at work.
VARIABLES = {"HELMERT_HOST": "127.0.0.1", "HELMERT_WORKERS": "3", "HELMERT_QUEUE": "7",
             "HELMERT_DEADLINE": "30000ms", "HELMERT_MEMORY": "64MiB", "HELMERT_MAX_BODY": "20kB",
             "HELMERT_MAX_RECORDS": "12", "HELMERT_MAX_JOINT_POINTS": "4",
             "HELMERT_MAX_COORDINATE": "1e7", "HELMERT_MAX_CONNECTIONS": "50",
             "HELMERT_IDLE_TIMEOUT": "20", "HELMERT_TOKEN": "an-example-token",
             "HELMERT_CORS_ORIGINS": "https://maps.example.org", "HELMERT_LOG": "false"}
# A variable is still read if the daemon refuses to start with such a value.
BAD_VARIABLES = {"HELMERT_PORT": "many", "HELMERT_DRAIN_DELAY": "many", "HELMERT_LOG": "many",
                 "HELMERT_HOST": "no address", "HELMERT_TOKEN_FILE": "absent",
                 "HELMERT_TLS_CERT": "absent", "HELMERT_TLS_KEY": "absent"}


def example(name):
    return (ROOT / "examples" / name).read_bytes().decode("latin-1")


def fixture(name):
    return (ROOT / "tests/fixtures" / name).read_bytes().decode("latin-1")


def get(path, form="text"):
    return {"method": "GET", "path": path, "form": form}


def post(route, body, **headers):
    form = "csv" if "format=csv" in route or "Accept" in headers else "json"
    return {"method": "POST", "path": "/v1/" + route, "headers": headers,
            "form": "text" if "format=text" in route else form,
            "body": body if isinstance(body, str) else json.dumps(body)}


def upload(route, fields=None, **files):
    parts = [f'name="{name}"\r\n\r\n{text}' for name, text in (fields or {}).items()]
    for name, contents in files.items():
        parts += [f'name="{name}"; filename="{name}{index}"\r\n\r\n{content}' for index, content
                  in enumerate(contents if isinstance(contents, list) else [contents])]
    body = "".join(f"--part-boundary\r\nContent-Disposition: form-data; {part}\r\n"
                   for part in parts) + "--part-boundary--\r\n"
    return post(route, body, **{"Content-Type": "multipart/form-data; boundary=part-boundary"})


def network(count=10, blunder=0.0):
    """Points in a 100 m cube, and the same after a similarity and 3 mm of noise."""
    generator = random.Random(count)
    source = numpy.array([[generator.uniform(0, 100) for _ in range(3)] for _ in range(count)])
    noise = numpy.array([[generator.gauss(0, 0.003) for _ in range(3)] for _ in range(count)])
    rotation = numpy.array([[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
    target = 1.00002 * source @ rotation.T + [1000, 2000, 30] + noise
    target[2, 0] += blunder
    return source.round(4), target.round(4)


def table(header, points, row="P{i},{0},{1},{2}"):
    return "\n".join([header] + [row.format(*point, i=i) for i, point in enumerate(points)]) + "\n"


def fits():
    source, target = network()
    lists = {"source": source.tolist(), "target": target.tolist(), "target_sigma": 0.003}
    spoiled = {**lists, "target": network(blunder=0.5)[1].tolist()}
    yield post("estimate?details=true", example("istanbul.json"))
    for query in ("model=rigid", "model=rotation", "model=translation", "model=translation_scale",
                  "noise=given&alpha=0.2", "convention=coordinate_frame", "exclude=1,4",
                  "residuals=false", "source_sigma=0.001,0.002,0.004&source_covariance_scale=4",
                  "target_covariance_scale=2&target_sigma_floor=0.001&source_sigma_floor=0.002",
                  "max_iterations=50&tolerance=1e-8&initial=identity", "format=csv", "format=text"):
        yield post("estimate?" + query, lists)
    for method in ("gauss_helmert", "gauss_newton", "levenberg_marquardt", "optimal_rotation",
                   "ekf", "closed_form", "umeyama"):
        yield post(f"estimate?method={method}", example("istanbul.json"))
    for query in ("none", "huber", "tukey&tuning=5", "huber&reweighting=residuals", "chi_square",
                  "ransac&seed=3", "ransac&threshold=0.05"):
        yield post("estimate?robust=" + query, spoiled)
    many = dict(zip(("source", "target"), (side.tolist() for side in network(40))))
    yield post("estimate?noise=estimated&residuals=false", many)
    yield post("estimate", {"source": source[:, :2].tolist(), "target": target[:, :2].tolist()})
    yield post("estimate", {"source": source[:2, :2].tolist(), "target": target[:2, :2].tolist(),
                            "residuals": False})
    yield post("estimate", {**lists, "target": target[:, [1, 0, 2]].tolist(), "residuals": False})
    joint = 9e-6 * 0.5 ** abs(numpy.subtract.outer(range(30), range(30)))
    yield post("estimate", {**lists, "target_sigma": None,
                            "target_joint_covariance": joint.tolist()})
    yield post("estimate?epoch=2022-01-01", {
        "source": [{"id": f"P{i}", "position": point, "velocity": [0.001 * i, 0, 0], "epoch": 2020,
                    "sigma": 0.002} for i, point in enumerate(lists["source"])],
        "target": [{"id": f"p{i}", "position": point, "epoch": "2022-01-01", "weight": 1 + i % 2,
                    "covariance": [9e-6, 1e-6, 0, 9e-6, 0, 2e-5]}
                   for i, point in enumerate(lists["target"])][1:], "meta": {"any": [1, None]}})


def files():
    source, target = network()
    days = [example(f"gnss/day{day}.snx") for day in (1, 2, 3)]
    named = table("id,x,y,z", source)
    yield post("estimate", example("pairs.csv"))
    yield post("estimate", example("pairs.csv"), Accept="text/csv")
    yield post("estimate?pairs_format=csv&pairs_columns=id,source_x,source_y,skip,target_x,"
               "target_y", example("pairs.csv"))
    yield post("estimate", gzip.compress(example("pairs.csv").encode(), mtime=0).decode("latin-1"),
               **{"Content-Encoding": "gzip"})
    array = io.BytesIO()
    numpy.save(array, numpy.hstack([source, target]))
    yield upload("estimate", pairs=array.getvalue().decode("latin-1"))
    yield upload("estimate", source=named.encode("utf-16").decode("latin-1"), target=table(
        "Point;Northing;Easting;Height;Sigma (mm)", target, "P{i};{1};{0};{2};3").replace(".", ","))
    yield post("estimate", {"source": {"text": named},
                            "target": {"text": table("", target, "P{i} {0} {1} {2}")}})
    yield upload("estimate", source=table("id,x (ft),y (ft),z (ft)", source),
                 target=table("id,x (ft),y (ft),z (ft)", target))
    degrees = source * [1e-3, 1e-3, 1] + [48, 11, 400]
    yield upload("estimate?source_ellipsoid=Bessel1841&target_ellipsoid=WGS84",
                 source=table("id,lat,lon,height", degrees),
                 target=table("id,lat,lon,height", degrees + (target - target.round(2))
                              * [1e-5, 1e-5, 1] + [1e-3, 1e-3, 40]))
    for fields in ({"robust": "tukey"}, {"correlations": "false", "exclude": "ST07"}):
        yield upload("estimate", fields, source=days[0], target=days[2])
    yield upload("estimate?format=csv", source=days[0], target=days[1])
    for name in ("geodetic.csv", "l_corr.snx", "u_cova.snx", "u_info.snx", "stations.crd",
                 "poses.tum", "poses.kitti", "float32_big_by_columns.npy", "int16.npy"):
        yield upload("apply", {"transform": '{"translation": [1, 2, 3]}'}, points=fixture(name))
    for name in ("poses.tum", "poses.kitti"):
        yield upload("frames?target_sigma=0.01,0.005&noise=given&residuals=false",
                     source=fixture(name), target=fixture(name))
    for query in ("", "?stable=ST01,ST02,ST03,ST04,ST05,ST06&times=2024-02-01,2024-06-01",
                  "?correlations=false&exclude=ST02&model=translation&noise=given"):
        yield upload("monitor" + query, reference=days[0], epochs=days[1:])
    yield upload("monitor", reference=days[0], epochs=[days[1], days[2][:2000]])
    yield upload("monitor?times=2020,2021&target_sigma=0.003", reference=named,
                 epochs=[table("id,x,y,z", network(blunder=size)[1]) for size in (0, 0.1)])
    yield upload("camera-pose?robust=ransac", camera=example("cameras/camera.json"),
                 pairs=example("cameras/pairs.csv"))
    yield upload("triangulate?sigma=0.3", cameras=example("cameras/rig.json"),
                 pairs=example("cameras/before.csv"))


def other_routes():
    for route in ROUTES:
        yield post(route, example(route + ".json"))
        yield post(route + "?format=text", example(route + ".json"))
        if route not in ("compare", "compose", "invert", "validate"):
            yield post(route + "?format=csv", example(route + ".json"))
    for route in ("apply?inverse=true", "compare?alpha=1e-15", "frames?model=similarity",
                  "fuse?noise=scaled&method=ekf", "validate?splits=20&seed=5&model=rigid",
                  "camera-pose?sigma=0.5&noise=given", "relative-pose?sigma=0.5&noise=given",
                  "monitor?residuals=false&convention=coordinate_frame", "monitor?robust=none",
                  *(f"monitor?format=csv&table={name}"
                    for name in ("displacements", "rates", "velocities"))):
        yield post(route, example(route.partition("?")[0] + ".json"))
    parameters = {"tx_m": 598.1, "ty_m": 73.7, "tz_m": 418.2, "rx_arcsec": 0.202,
                  "ry_arcsec": 0.045, "rz_arcsec": -2.455, "scale_ppm": 6.7}
    for query in ("", "?convention=coordinate_frame"):
        yield post("apply" + query, {"helmert": parameters, "points": [[4e6, 7e5, 4.9e6]]})
    for rotation in ({"quaternion": {"w": 0.8, "x": 0.6, "y": 0, "z": 0}}, {"vector": [0.1, 0, 1]},
                     {"matrix": [[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]]}):
        yield post("invert", {"transform": {"scale": 2, "rotation": rotation}})


def refusals():
    square = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
    yield post("estimate", '{"pairs": [')
    yield post("estimate?robust=tuky", example("istanbul.json"))
    yield post("estimate", {"source": square, "target": square, "no_such_option": 1})
    yield post("estimate", {"source": square[:1], "target": square[:1]})
    yield post("estimate", {"source": [[1, 1, 1]] * 4, "target": square})
    yield post("estimate", {"pairs": [{"id": f"P{i}", "source": point, "target": point,
                                       "target_covariance": [1, 5, 0, 1, 0, 1]}
                                      for i, point in enumerate(square)]})
    yield post("estimate", example("pairs.csv").replace("60.002", "sixty"))
    yield post("estimate", example("pairs.csv"), **{"Content-Encoding": "br"})
    yield post("batch", {"requests": [{"path": "/v1/invert", "body": {}}]})
    yield from (post(route, {}) for route in ROUTES)
    yield get("/v1/estimate", "json")
    yield get("/v1/nothing", "json")


def requests():
    for group in (fits, files, other_routes, refusals):
        yield from group()
    yield from map(get, ("/", "/reference", "/openapi.yaml", "/healthz", "/readyz"))
    yield get("/v1/about", "shape")
    yield get("/metrics", "metrics")


def uses(request, reply):
    """Requests that take a saved reply, or the transform in it, as their input."""
    saved = json.loads(reply["body"]) if request["form"] == "json" else {}
    if "transform" in saved:
        transform = saved["transform"]
        point = [coordinate + 10 for coordinate in transform["pivot"]]
        yield post("apply", {"transform": saved, "points": [point]})
        # One fit of each kind is enough for the rest.
        if "?" not in request["path"] or "details" in request["path"]:
            yield post("apply?inverse=true", {"transform": transform, "points": [point]})
            yield upload("invert", transform=reply["body"])
            yield post("compose", {"transforms": [saved, transform]})
            yield post("fuse?residuals=false", {"transforms": [saved, transform]})
            if "helmert" in saved and len(point) == 3:
                yield post("apply", {"helmert": saved["helmert"], "points": [point]})
    elif request["path"].startswith("/v1/triangulate") and "points" in saved:
        yield upload("apply", {"transform": '{"scale": 2}'}, points=reply["body"])


def guarded_requests():
    """For the daemon that has VARIABLES."""
    allowed = {"Authorization": "Bearer " + VARIABLES["HELMERT_TOKEN"],
               "Origin": VARIABLES["HELMERT_CORS_ORIGINS"]}
    yield get("/healthz")
    yield get("/metrics", "json")
    yield {**get("/v1/about", "json"), "headers": allowed}
    yield post("apply", example("apply.json"), **allowed)
    yield post("validate", example("validate.json"), **allowed)
    yield post("invert", " " * 21000, **allowed)


def commands():
    inputs = {"a.snx": example("gnss/day1.snx"), "b.snx": example("gnss/day3.snx"),
              "pairs.csv": example("pairs.csv"), "fit.json": example("invert.json"),
              "ids.txt": "ST07"}
    for line in ("estimate a.snx b.snx --json --no-residuals --exclude @ids.txt",
                 "estimate --source a.snx --target=b.snx --format csv --max-iterations=20",
                 "estimate --json --model rigid -- pairs.csv", "estimate - --json",
                 "estimate pairs.csv", "monitor a.snx b.snx --format csv --table displacements",
                 "apply --transform fit.json --points [[1,2,3]] --json", "--version",
                 "estimate pairs.csv --max-records 2 --json", "estimate absent.csv",
                 "estimate pairs.csv --no-such-flag", "no-such-command", "serve --port many"):
        form = "json" if "--json" in line else "csv" if "--format csv" in line else "text"
        yield {"words": line.split(), "form": form, "input": inputs["pairs.csv"],
               "files": {name: text for name, text in inputs.items() if name in line}}
    for name, text in BAD_VARIABLES.items():
        yield {"words": ["serve"], "form": "text", "variables": {"HELMERT_PORT": "0", name: text}}
