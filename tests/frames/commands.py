"""The command line, as a processing chain runs it."""
import json
import subprocess

import numpy

from tests.http.support.daemons import PROGRAM, run


def output(*words: object) -> str:
    return run(PROGRAM, *map(str, words))


def reply(*words: object) -> dict:
    return json.loads(output(*words, "--json"))


def attempt(*words: object) -> subprocess.CompletedProcess:
    return subprocess.run([PROGRAM, *map(str, words)], capture_output=True, text=True, timeout=60)


def refusal(*words: object) -> str:
    done = attempt(*words)
    assert done.returncode == 1 and done.stdout == ""
    return done.stderr


def as_read(points: object, *flags: object) -> dict:
    return reply("apply", "--helmert", "{}", "--points", points, *flags)


def warnings(result: dict) -> dict[str, str]:
    return {warning["code"]: warning["message"] for warning in result["warnings"]}


def positions(result: dict) -> numpy.ndarray:
    return numpy.array([point["position"] for point in result["points"]])


def shift_mm(result: dict) -> list[float]:
    return [1e3 * result["helmert"][name] for name in ("tx_m", "ty_m", "tz_m")]


def assert_near(found: object, expected: object, tolerance: float) -> None:
    assert numpy.shape(found) == numpy.shape(expected)
    numpy.testing.assert_allclose(found, expected, rtol=0, atol=tolerance, equal_nan=False)
