"""The real daemon and other servers on loopback, for tests in Python."""
import contextlib
import json
import os
import pathlib
import subprocess
import time
import urllib.request

ROOT = pathlib.Path(__file__).resolve().parents[3]
PROGRAM = pathlib.Path(os.environ.get("PROGRAM", ROOT / "build/helmert"))
ISTANBUL = ROOT / "examples/istanbul.json"
ISTANBUL_COST = 640.9224212
os.environ["no_proxy"] = "*"


def tool(path):
    """A server's program: the one that ./run test unpacked, or else the machine's own."""
    unpacked = ROOT / "build/servers" / path
    return unpacked if unpacked.exists() else pathlib.Path("/") / path


def run(*words, **options):
    """The output of a command that must succeed."""
    done = subprocess.run(words, capture_output=True, text=True, timeout=400, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@contextlib.contextmanager
def running(*words, **options):
    with subprocess.Popen([str(word) for word in words], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def serving(*flags, program=PROGRAM, port=0, **options):
    """A daemon's process, with its `url`, `port` and the `hint` that it printed."""
    options.setdefault("stderr", subprocess.DEVNULL)
    with running(program, "serve", f"--port={port}", *flags, stdout=subprocess.PIPE,
                 **options) as daemon:
        daemon.url = daemon.stdout.readline().split()[-1]
        daemon.port = int(daemon.url.rpartition(":")[2])
        daemon.hint = daemon.stdout.readline().removeprefix("Try: ")
        yield daemon


def fetch(url, body=None):
    with urllib.request.urlopen(url, body, timeout=120) as response:
        return response.read().decode()


def metric(daemon, series):
    lines = fetch(f"{daemon.url}/metrics").splitlines()
    return next(float(line.split()[-1]) for line in lines if line.startswith(series + " "))


def solves_istanbul(reply):
    return abs(json.loads(reply)["statistics"]["cost"] - ISTANBUL_COST) < 1e-5


def eventually(condition):
    """The condition's first true value. A server that is not up yet counts as false."""
    end = time.monotonic() + 60
    while time.monotonic() < end:
        with contextlib.suppress(OSError):
            if value := condition():
                return value
        time.sleep(0.02)
    raise AssertionError("the condition never came true")
