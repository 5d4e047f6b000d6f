"""The shipped Prometheus files, and a real Prometheus scraping a real daemon."""
import re

import pytest
import yaml

from tests.deploy.prometheus import DOCKER, PROMTOOL, scraping
from tests.http.support.daemons import ISTANBUL, ROOT, fetch, run, serving

CASES = {"alerts.yaml": "alert_cases.yaml", "network-alerts.yaml": "network_alert_cases.yaml"}
RULES = {name: yaml.safe_load((DOCKER / name).read_text())["groups"][0]["rules"] for name in CASES}


def test_promtool_accepts_the_configuration():
    verdict = run(PROMTOOL, "check", "config", DOCKER / "prometheus.yaml")
    assert all(f"{len(rules)} rules found" in verdict for rules in RULES.values())


@pytest.mark.parametrize("name", CASES)
def test_each_alert_fires_when_it_should_and_not_otherwise(name):
    cases = ROOT / "tests/deploy" / CASES[name]
    assert "SUCCESS" in run(PROMTOOL, "test", "rules", cases)
    assert [rule["alert"] for rule in RULES[name] if rule["alert"] not in cases.read_text()] == []


def test_the_metrics_are_well_formed_and_are_those_that_the_alerts_use():
    with serving() as daemon:
        fetch(f"{daemon.url}/v1/estimate", ISTANBUL.read_bytes())
        text = fetch(f"{daemon.url}/metrics")
    run(PROMTOOL, "check", "metrics", input=text)
    used = {name for rule in RULES["alerts.yaml"]
            for name in re.findall(r"(?:helmert|process)_\w+", rule["expr"])}
    assert used <= set(re.findall(r"^\w+", text, re.MULTILINE))


def test_prometheus_scrapes_the_daemon(tmp_path):
    with serving() as daemon:
        for _ in range(3):
            fetch(f"{daemon.url}/v1/estimate", ISTANBUL.read_bytes())
        with scraping(daemon, tmp_path) as query:
            [solved] = query('helmert_requests_total{route="/v1/estimate",status="200"}').values()
            [median] = query('histogram_quantile(0.5, '
                             'helmert_fit_iterations_bucket{route="/v1/estimate"})').values()
    assert solved == 3 and 0 < median < 10
