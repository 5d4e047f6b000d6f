"""The daemon against a NumPy service and a bare libmicrohttpd handler, all on loopback.

Arguments pick some of ROWS by name."""
import concurrent.futures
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
ROUNDS, SECONDS, CONNECTIONS = 3, 2, 16
WORKERS = len(os.sched_getaffinity(0))  # the daemon's default
ONE_THREAD = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
SCRIPT = """wrk.method = "POST"
wrk.body = io.open("%s"):read("*a")
done = function(summary, latency)
    print("RESULT", summary.requests * 1e6 / summary.duration, latency:percentile(99) / 1e6,
          summary.errors.status + summary.errors.read + summary.errors.write)
end"""
IN_PROCESS = """import json, sys, time
from tests.bench.peers.numpy_service import answer
body = sys.stdin.buffer.read()
started = time.perf_counter()
print(json.dumps([answer(body), time.perf_counter() - started]))"""


def post(port, body, query=""):
    """The reply's text, and the seconds until its last byte."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as client:
        started = time.perf_counter()
        client.request("POST", PATH + query, body)
        response = client.getresponse()
        text = response.read()
        assert response.status == 200, text
        return text, time.perf_counter() - started


def usual_time(port, body, query=""):
    """For the daemon, whose requests are short enough for one hiccup to matter."""
    return statistics.median(post(port, body, query)[1] for _ in range(5))


def load(port, body, connections=CONNECTIONS):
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


def together(rate, ports):
    """The sum of the rates that a client of each port gets, all at once."""
    with concurrent.futures.ThreadPoolExecutor(len(ports)) as clients:
        return sum(clients.map(rate, ports))


@contextlib.contextmanager
def numpy_worker():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with running(sys.executable, "-B", "-m", "uvicorn", "tests.bench.peers.numpy_service:app",
                 "--host=127.0.0.1", f"--port={port}", "--log-level=warning", env=ONE_THREAD):
        eventually(lambda: post(port, bodies.pairs(5)))
        yield port


@contextlib.contextmanager
def numpy_workers():
    """Each has a port of its own, since on a shared one a single worker may take every client."""
    with contextlib.ExitStack() as stack:
        yield [stack.enter_context(numpy_worker()) for _ in range(WORKERS)]


def require_agreement(*replies):
    a, b = replies
    assert math.isclose(a["statistics"]["cost"], b["statistics"]["cost"], rel_tol=1e-6)
    assert math.dist(a["transform"]["translation"], b["transform"]["translation"]) < 1e-4


def checked_body(count, *ports):
    body = bodies.pairs(count)
    require_agreement(*(json.loads(post(port, body)[0]) for port in ports))
    return body


def row(what, ours, other, figure, target="", met=True):
    verdict = f"{target}, {'met' if met else 'missed'}" if target else ""
    print(f"| {what} | {ours} | {other} | {figure} | {verdict} |", flush=True)


def against_bare(port):
    body = bodies.pairs(5)
    with running(PROGRAM.parent / "tests/bench/bench_bare", stdin=subprocess.PIPE,
                 stdout=subprocess.PIPE) as bare:
        a, b = in_turn(lambda port: load(port, body)[0], port, int(bare.stdout.readline()))
    row("5 pairs, against bare", f"{a:,.0f} /s", f"{b:,.0f} /s", f"{a / b:.0%}", "40%",
        a >= 0.4 * b)


def against_as_many_workers(port):
    with numpy_workers() as numpy:
        for count in 5, 100:
            body = checked_body(count, port, numpy[0])
            a, b = in_turn(lambda ports: together(
                lambda port: load(port, body, max(CONNECTIONS // WORKERS, 1))[0], ports),
                [port] * WORKERS, numpy)
            row(f"{count} pairs, against {WORKERS} NumPy workers", f"{a:,.0f} /s", f"{b:,.0f} /s",
                f"{a / b:.1f}×")


def large_against_as_many_workers(port):
    with numpy_workers() as numpy:
        body = checked_body(100000, port, numpy[0])

        def rate(client):
            started, done = time.perf_counter(), 0
            while time.perf_counter() - started < SECONDS:
                post(client, body)
                done += 1
            return done / (time.perf_counter() - started)

        a, b = in_turn(lambda ports: together(rate, ports), [port] * WORKERS, numpy)
    row(f"100,000 pairs, against {WORKERS} NumPy workers", f"{a:.1f} /s", f"{b:.2f} /s",
        f"{a / b:.1f}×")


def against_one_worker(port):
    with numpy_worker() as numpy:
        body = checked_body(100, port, numpy)
        a, b = in_turn(lambda port: load(port, body)[0], port, numpy)
    row("100 pairs, against one NumPy worker", f"{a:,.0f} /s", f"{b:,.0f} /s", f"{a / b:.1f}×",
        "8×", a >= 8 * b)


def compare_large(what, port, numpy, target=""):
    body = checked_body(100000, port, numpy)
    a, b = in_turn(lambda measure: measure(), lambda: usual_time(port, body),
                   lambda: post(numpy, body)[1])
    row(what, f"{a:.3f} s", f"{b:.3f} s", f"{b / a:.1f}×", target, b >= 25 * a)


def large_alone(port):
    with numpy_worker() as numpy:
        compare_large("100,000 pairs alone, against NumPy", port, numpy, "25×")


def large_on_own_cores(_):
    """Some schedulers leave a briefly woken worker on the core of the one that woke it."""
    cores = sorted(os.sched_getaffinity(0))
    with serving() as daemon, numpy_worker() as numpy:
        threads = sorted(map(int, os.listdir(f"/proc/{daemon.pid}/task")))
        for index, thread in enumerate(threads[1:]):
            os.sched_setaffinity(thread, {cores[index % WORKERS]})
        compare_large("100,000 pairs alone, each worker held to a core", daemon.port, numpy)


def all_digits(port):
    body = bodies.pairs(100000, all_digits=True)

    def in_process():
        reply, seconds = json.loads(subprocess.check_output(
            [sys.executable, "-B", "-c", IN_PROCESS], input=body, env=ONE_THREAD))
        require_agreement(reply, json.loads(post(port, body)[0]))
        return seconds

    a, b = in_turn(lambda measure: measure(), lambda: usual_time(port, body), in_process)
    row("100,000 pairs of 17 digits, against NumPy with no HTTP", f"{a:.3f} s", f"{b:.3f} s",
        f"{b / a:.1f}×", "15×", b >= 15 * a)


def residuals(port):
    body = bodies.pairs(100000)
    assert len(json.loads(post(port, body, "?residuals=true")[0])["residuals"]) == 100000
    a, b = in_turn(lambda query: usual_time(port, body, query), "?residuals=true", "")
    row("100,000 pairs with residuals, against without", f"{a:.3f} s", f"{b:.3f} s",
        f"{a / b:.2f}×", "within 2×", a <= 2 * b)


def at_scale(port):
    a, b = in_turn(lambda body: usual_time(port, body), bodies.pairs(1000000),
                   bodies.pairs(100000))
    row("Time a pair at 1,000,000, against 100,000", f"{a:.2f} µs", f"{b * 10:.2f} µs",
        f"{a / b / 10:.2f}×", "within 1.5×", a <= 15 * b)


def peak_memory(_):
    for count, target in (100000, 3), (1000000, 1.3):
        body = bodies.pairs(count)
        with serving() as daemon:
            post(daemon.port, body)
            status = pathlib.Path(f"/proc/{daemon.pid}/status").read_text()
        peak = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024
        row(f"Peak memory at {count:,} pairs, against the body", f"{peak / 1e6:.0f} MB",
            f"{len(body) / 1e6:.0f} MB", f"{peak / len(body):.2f}×", f"within {target}×",
            peak <= target * len(body))


def tail_beside_huge(port):
    huge, stop = bodies.pairs(1000000), threading.Event()

    def keep_posting():
        while not stop.is_set():
            post(port, huge)

    thread = threading.Thread(target=keep_posting)
    thread.start()
    try:
        tail = statistics.median(load(port, bodies.pairs(5), 1)[1] for _ in range(ROUNDS))
    finally:
        stop.set()
        thread.join()
    row("99th percentile of 5 pairs, beside 1,000,000", f"{tail * 1e3:.2f} ms", "", "",
        "under 5 ms", tail < 5e-3)


def npy(port):
    seconds = usual_time(port, bodies.npy(1000000), "?residuals=false")
    row("1,000,000 pairs as .npy, no covariances", f"{seconds:.3f} s", "", "")


def station_files(_):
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


ROWS = {"even": against_as_many_workers, "even-large": large_against_as_many_workers,
        "bare": against_bare, "one-worker": against_one_worker, "large": large_alone,
        "pinned": large_on_own_cores, "digits": all_digits, "residuals": residuals,
        "scale": at_scale, "memory": peak_memory, "tail": tail_beside_huge, "npy": npy,
        "sinex": station_files}


def main(names):
    if not ROWS.keys() >= set(names):
        sys.exit(f"bench: choose rows from {', '.join(ROWS)}")
    print("Service:\n\n| Measure | Helmert | Other | Ratio | Target |\n|---|--:|--:|--:|---|")
    with serving() as daemon:
        for name in names or ROWS:
            ROWS[name](daemon.port)


if __name__ == "__main__":
    main(sys.argv[1:])
