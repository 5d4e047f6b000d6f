"""The example clients, against a daemon with a token."""
import json
import os
import subprocess

import pytest

from tests.http.support.daemons import ISTANBUL, ROOT, run, serving

CLIENTS = ROOT / "examples/clients"
WITH_TOKEN = {**os.environ, "HELMERT_TOKEN": "sesame"}


@pytest.fixture(scope="module")
def url():
    with serving(env=WITH_TOKEN) as daemon:
        yield daemon.url


def test_python(url):
    command = ["/usr/bin/python3", CLIENTS / "estimate.py", url, ISTANBUL]
    rows = {line.split()[0]: line.split()[1] for line in run(*command, env=WITH_TOKEN).splitlines()}
    assert (len(rows), rows["tx_m"], rows["scale_ppm"]) == (7, "-274.6708", "8.5224")
    refused = subprocess.run(command, capture_output=True, text=True)
    assert (refused.returncode, "token is missing" in refused.stderr) == (1, True)


def test_c(url, tmp_path):
    flags = run("pkg-config", "--cflags", "--libs", "libcurl").split()
    run("cc", "-Wall", "-Werror", CLIENTS / "estimate.c", *flags, "-o", tmp_path / "estimate")
    (tmp_path / "a.csv").write_text("0,0,0\n1,0,0\n0,1,0\n0,0,1\n")
    (tmp_path / "b.csv").write_text("0,0,0\n3,0,0\n0,3,0\n0,0,3\n")
    command = ["./estimate", url, "a.csv", "b.csv"]
    reply = json.loads(run(*command, cwd=tmp_path, env=WITH_TOKEN))
    assert reply["transform"]["scale"] == pytest.approx(3, abs=1e-12)
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 1
