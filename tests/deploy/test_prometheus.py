"""The shipped Prometheus files, and a real Prometheus scraping a real daemon."""
import json
import re
import socket
import subprocess
import urllib.parse

import yaml

from tests.http.support.daemons import (ISTANBUL, ROOT, eventually, fetch, run, running, serving,
                                        tool)

PROMETHEUS, PROMTOOL = tool("usr/bin/prometheus"), tool("usr/bin/promtool")
DOCKER = ROOT / "docker"
RULES = yaml.safe_load((DOCKER / "alerts.yaml").read_text())["groups"][0]["rules"]
CASES = ROOT / "tests/deploy/alert_cases.yaml"


def test_promtool_accepts_the_configuration():
    assert f"{len(RULES)} rules found" in run(PROMTOOL, "check", "config",
                                              DOCKER / "prometheus.yaml")


def test_each_alert_fires_when_it_should_and_not_otherwise():
    assert "SUCCESS" in run(PROMTOOL, "test", "rules", CASES)
    assert [rule["alert"] for rule in RULES if rule["alert"] not in CASES.read_text()] == []


def test_the_metrics_are_well_formed_and_are_those_that_the_alerts_use():
    with serving() as daemon:
        fetch(f"{daemon.url}/v1/estimate", ISTANBUL.read_bytes())
        text = fetch(f"{daemon.url}/metrics")
    run(PROMTOOL, "check", "metrics", input=text)
    used = {name for rule in RULES for name in re.findall(r"(?:helmert|process)_\w+", rule["expr"])}
    assert used <= set(re.findall(r"^\w+", text, re.MULTILINE))


def write_configuration(path, port):
    """The shipped one, with a quicker scrape of one daemon."""
    configuration = yaml.safe_load((DOCKER / "prometheus.yaml").read_text())
    configuration["global"]["scrape_interval"] = "1s"
    configuration["rule_files"] = [str(DOCKER / name) for name in configuration["rule_files"]]
    [job] = configuration["scrape_configs"]
    job["static_configs"] = [{"targets": [f"127.0.0.1:{port}"]}]
    path.write_text(yaml.safe_dump(configuration))
    return path


def test_prometheus_scrapes_the_daemon(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"

    def query(expression):
        reply = fetch(f"http://{address}/api/v1/query?query={urllib.parse.quote(expression)}")
        return [float(series["value"][1]) for series in json.loads(reply)["data"]["result"]]

    with serving() as daemon:
        for _ in range(3):
            fetch(f"{daemon.url}/v1/estimate", ISTANBUL.read_bytes())
        configuration = write_configuration(tmp_path / "prometheus.yaml", daemon.port)
        with running(PROMETHEUS, f"--config.file={configuration}",
                     f"--storage.tsdb.path={tmp_path}/data", f"--web.listen-address={address}",
                     stderr=subprocess.DEVNULL):
            assert eventually(lambda: query('up{job="helmert"}')) == [1]
            assert query('helmert_requests_total{route="/v1/estimate",status="200"}') == [3]
            [median] = query('histogram_quantile(0.5, '
                             'helmert_fit_iterations_bucket{route="/v1/estimate"})')
            assert 0 < median < 10
