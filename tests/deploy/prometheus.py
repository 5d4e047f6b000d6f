"""A real Prometheus on loopback, with the shipped configuration."""
import contextlib
import json
import socket
import subprocess
import urllib.parse

import yaml

from tests.http.support.daemons import ROOT, eventually, fetch, running, tool

DOCKER = ROOT / "docker"
PROMETHEUS, PROMTOOL = tool("usr/bin/prometheus"), tool("usr/bin/promtool")


def write_configuration(path, port):
    """The shipped one, quicker, and for one daemon."""
    configuration = yaml.safe_load((DOCKER / "prometheus.yaml").read_text())
    configuration["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    configuration["rule_files"] = [str(DOCKER / name) for name in configuration["rule_files"]]
    [job] = configuration["scrape_configs"]
    job["static_configs"] = [{"targets": [f"127.0.0.1:{port}"]}]
    path.write_text(yaml.safe_dump(configuration))
    return path


@contextlib.contextmanager
def scraping(daemon, folder):
    """A function from an expression to its values by their labels, once a scrape has worked."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"

    def query(expression):
        reply = fetch(f"http://{address}/api/v1/query?query={urllib.parse.quote(expression)}")
        return {tuple(series["metric"].items()): float(series["value"][1])
                for series in json.loads(reply)["data"]["result"]}

    configuration = write_configuration(folder / "prometheus.yaml", daemon.port)
    with running(PROMETHEUS, f"--config.file={configuration}", f"--storage.tsdb.path={folder}/data",
                 f"--web.listen-address={address}", stderr=subprocess.DEVNULL):
        eventually(lambda: query('up{job="helmert"} == 1'))
        yield query
