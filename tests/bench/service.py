"""The daemon against a NumPy service and a bare libmicrohttpd handler, all on loopback."""
import contextlib
import http.client
import json
import math
import os
import pathlib
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time

import numpy as np

from tests.bench import bodies
from tests.http.support.daemons import PROGRAM, eventually, run, running, serving

PATH = "/v1/estimate"
ROUNDS, SECONDS = 3, 2
SCRIPT = """wrk.method = "POST"
wrk.body = io.open("%s"):read("*a")
done = function(summary, latency)
    print("RESULT", summary.requests * 1e6 / summary.duration, latency:percentile(99) / 1e6,
          summary.errors.status + summary.errors.read + summary.errors.write)
end"""


def post(port, body, query=""):
    """The reply, and the seconds that it took."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as client:
        started = time.perf_counter()
        client.request("POST", PATH + query, body)
        response = client.getresponse()
        text = response.read()
        assert response.status == 200, text
        return json.loads(text), time.perf_counter() - started


def load(port, body, connections=16):
    """Requests a second, and the 99th percentile of their times."""
    with tempfile.TemporaryDirectory() as folder:
        data, script = pathlib.Path(folder, "body"), pathlib.Path(folder, "post.lua")
        data.write_bytes(body)
        script.write_text(SCRIPT % data)
        output = run("wrk", "-t1", f"-c{connections}", f"-d{SECONDS}s", "-s", script,
                     f"http://127.0.0.1:{port}{PATH}")
    rate, tail, errors = map(float, output.split("RESULT")[1].split())
    assert errors == 0, output
    return rate, tail


def in_turn(measure, *subjects):
    """The median for each subject, over rounds that take them in turn."""
    rounds = [[measure(subject) for subject in subjects] for _ in range(ROUNDS)]
    return [statistics.median(column) for column in zip(*rounds)]


@contextlib.contextmanager
def numpy_service():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with running(sys.executable, "-B", "-m", "uvicorn", "tests.bench.peers.numpy_service:app",
                 "--host=127.0.0.1", f"--port={port}", "--log-level=warning",
                 env={**os.environ, "OPENBLAS_NUM_THREADS": "1"}):
        eventually(lambda: post(port, bodies.pairs(5)))
        yield port


def row(what, ours, other, figure, target="", met=True):
    verdict = f"{target}, {'met' if met else 'missed'}" if target else ""
    print(f"| {what} | {ours} | {other} | {figure} | {verdict} |", flush=True)


def against_peers(ours, numpy, bare):
    for count in 5, 100, 100000:
        a, b = (post(port, bodies.pairs(count))[0] for port in (ours, numpy))
        assert math.isclose(a["statistics"]["cost"], b["statistics"]["cost"], rel_tol=1e-6)
        assert math.dist(a["transform"]["translation"], b["transform"]["translation"]) < 1e-4
    body = bodies.pairs(5)
    a, b, c = in_turn(lambda port: load(port, body)[0], ours, bare, numpy)
    row("5 pairs, against bare", f"{a:,.0f} /s", f"{b:,.0f} /s", f"{a / b:.0%}", "25%", a >= b / 4)
    row("5 pairs, against NumPy", f"{a:,.0f} /s", f"{c:,.0f} /s", f"{a / c:.1f}×")
    body = bodies.pairs(100)
    a, b = in_turn(lambda port: load(port, body)[0], ours, numpy)
    row("100 pairs, against NumPy", f"{a:,.0f} /s", f"{b:,.0f} /s", f"{a / b:.1f}×", "8×",
        a >= 8 * b)
    body = bodies.pairs(100000)
    a, b = in_turn(lambda port: post(port, body)[1], ours, numpy)
    row("100,000 pairs, against NumPy", f"{a:.3f} s", f"{b:.3f} s", f"{b / a:.1f}×", "12×",
        b >= 12 * a)


def peak_memory(body):
    with serving() as daemon:
        post(daemon.port, body)
        status = pathlib.Path(f"/proc/{daemon.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024


def tail_beside(port, huge):
    stop = threading.Event()

    def keep_posting():
        while not stop.is_set():
            post(port, huge)

    thread = threading.Thread(target=keep_posting)
    thread.start()
    try:
        return statistics.median(load(port, bodies.pairs(5), 1)[1] for _ in range(ROUNDS))
    finally:
        stop.set()
        thread.join()


def at_scale(port):
    large, huge = bodies.pairs(100000), bodies.pairs(1000000)
    a, b = in_turn(lambda body: post(port, body)[1], huge, large)
    row("Time a pair at 1,000,000, against 100,000", f"{a:.2f} µs", f"{b * 10:.2f} µs",
        f"{a / b / 10:.2f}×", "within 1.5×", a <= 15 * b)
    for name, body in ("100,000", large), ("1,000,000", huge):
        peak = peak_memory(body)
        row(f"Peak memory at {name} pairs, against the body", f"{peak / 1e6:.0f} MB",
            f"{len(body) / 1e6:.0f} MB", f"{peak / len(body):.2f}×", "within 3×",
            peak <= 3 * len(body))
    tail = tail_beside(port, huge)
    row("99th percentile of 5 pairs, beside 1,000,000", f"{tail * 1e3:.2f} ms", "", "",
        "under 5 ms", tail < 5e-3)
    seconds, = in_turn(lambda body: post(port, body, "?residuals=false")[1], bodies.npy(1000000))
    row("1,000,000 pairs as .npy, no covariances", f"{seconds:.3f} s", "", "")


def station_files():
    with tempfile.TemporaryDirectory() as folder:
        files = [pathlib.Path(folder, name) for name in "ab"]
        for file, points in zip(files, bodies.positions(500, np.random.default_rng(1))):
            file.write_text(bodies.sinex(points))
        started = time.perf_counter()
        reply = json.loads(run(PROGRAM, "estimate", *files, "--robust=tukey", "--json"))
        seconds = time.perf_counter() - started
    assert abs(reply["helmert"]["scale_ppm"] - 2) < 0.1
    row("Two SINEX files of 500 correlated stations, `tukey`", f"{seconds:.2f} s", "", "",
        "under 2 s", seconds < 2)


def main():
    print("Service:\n\n| Measure | Helmert | Other | Ratio | Target |\n|---|--:|--:|--:|---|")
    with serving() as daemon, numpy_service() as numpy, running(
            PROGRAM.parent / "tests/bench/bench_bare", stdin=subprocess.PIPE,
            stdout=subprocess.PIPE) as bare:
        against_peers(daemon.port, numpy, int(bare.stdout.readline()))
        at_scale(daemon.port)
    station_files()


if __name__ == "__main__":
    main()
