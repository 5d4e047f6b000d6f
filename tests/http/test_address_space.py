"""Under a limit on address space the program works, or says why not. The sanitizers cannot."""
import json
import resource
import subprocess

import pytest

from tests.http.support.daemons import PROGRAM, ROOT, fetch, serving

DAYS = [ROOT / "examples/gnss" / name for name in ["day1.snx", "day2.snx"]]
KINDS = [resource.RLIMIT_AS, resource.RLIMIT_DATA]


def limited(kind, mebibytes):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (mebibytes << 20, mebibytes << 20))}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("words", [["serve", "--port=0"], ["estimate", *DAYS]])
def test_too_low_a_limit_is_explained(kind, words):
    done = subprocess.run([PROGRAM, *words], capture_output=True, text=True, timeout=60,
                          **limited(kind, 180))
    assert (done.returncode, "ulimit" in done.stderr) == (1, True)


@pytest.mark.parametrize("kind", KINDS)
def test_the_daemon_fits_itself_to_a_limit_and_factorises_within_it(kind):
    request = {side: {"text": day.read_text()} for side, day in zip(["source", "target"], DAYS)}
    with serving("--workers=8", **limited(kind, 500)) as daemon:
        limits = json.loads(fetch(f"{daemon.url}/v1/about"))["limits"]
        assert limits["workers"] < 4 and limits["memory_bytes"] < 250 << 20
        reply = json.loads(fetch(f"{daemon.url}/v1/estimate", json.dumps(request).encode()))
        assert reply["convergence"]["converged"]
        daemon.terminate()
        assert daemon.wait(60) == 0
