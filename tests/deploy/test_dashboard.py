"""The example network, the alerts on it in a real Prometheus, and each query of the dashboard."""
import datetime
import json
import re
import shutil

import pytest
import yaml

from tests.contract.description import DOCUMENT, undescribed, validate
from tests.deploy.prometheus import DOCKER, PROMTOOL, scraping
from tests.http.support.daemons import ROOT, eventually, fetch, run, serving

DASHBOARD = json.loads((DOCKER / "grafana/dashboards/networks.json").read_text())
SOURCES = yaml.safe_load((DOCKER / "grafana/datasources/helmert.yaml").read_text())["datasources"]
TARGETS = [target for panel in DASHBOARD["panels"] for target in panel["targets"]]
TODAY = datetime.datetime.now(datetime.timezone.utc).date()
VARIABLES = {"network": "example", "station": "SLIP", "__to": f"{TODAY}T23:00:00.000Z",
             "__from": f"{TODAY - datetime.timedelta(730)}T23:00:00.000Z"}


def filled(text):
    return re.sub(r"\$\{(\w+)[^}]*\}|\$(\w+)", lambda found: VARIABLES[found[1] or found[2]], text)


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("networks")
    run(DOCKER / "example-network.sh", folder, str(TODAY))
    with serving(f"--watch={folder}") as process:
        process.folder = folder
        eventually(lambda: fetch(f"{process.url}/readyz"))
        yield process


@pytest.fixture(scope="module")
def query(daemon, tmp_path_factory):
    with scraping(daemon, tmp_path_factory.mktemp("prometheus")) as ask:
        yield ask


def test_the_example_network_shows_what_was_put_into_it(daemon):
    reply = json.loads(fetch(f"{daemon.url}/v1/networks/example"))
    unusual = {row["id"]: row["state"] for row in reply["stations"] if row["state"] != "ok"}
    assert unusual == {"SLIP": "alarm", "CREP": "alarm", "GONE": "stale", "YUNG": "learning"}
    assert [row["id"] for row in reply["steps"] if row["known"]] == ["ANTN"]
    assert reply["warnings"] == []


@pytest.mark.parametrize("path", ["/v1/networks", "/v1/networks/{name}"])
def test_the_replies_are_as_described(daemon, path):
    reply = json.loads(fetch(daemon.url + path.format(name="example")))
    content = DOCUMENT["paths"][path]["get"]["responses"]["200"]["content"]
    validate(reply, content["application/json"]["schema"])
    assert not undescribed(reply, content["application/json"]["schema"])


def test_the_metrics_are_well_formed_listed_and_those_that_the_alerts_use(daemon):
    text = fetch(f"{daemon.url}/metrics")
    run(PROMTOOL, "check", "metrics", input=text)
    pattern = r"helmert_(?:station|network|watch)_\w+"
    served = set(re.findall(f"# TYPE ({pattern})", text))
    assert served == set(re.findall(pattern, (ROOT / "docs/dashboards.md").read_text()))
    assert set(re.findall(pattern, (DOCKER / "network-alerts.yaml").read_text())) <= served


@pytest.mark.parametrize("target", [target for target in TARGETS if "url" in target])
def test_a_panel_gets_flat_rows_with_the_columns_that_it_names(daemon, target):
    rows = json.loads(fetch(daemon.url + filled(target["url"])))[target["root_selector"]]
    kinds = {"string": str, "timestamp": str, "number": (int, float)}
    for column in target["columns"]:
        values = [row[column["selector"]] for row in rows]
        assert values and all(value is None or isinstance(value, kinds[column["type"]])
                              for value in values), column


def test_the_panels_use_the_provisioned_sources_and_prometheus_answers_them(query):
    provisioned = [{"type": source["type"], "uid": source["uid"]} for source in SOURCES]
    assert all(panel["datasource"] in provisioned for panel in DASHBOARD["panels"])
    alarms, stale, skipped, age, files = [list(query(filled(target["expr"])).values())
                                          for target in TARGETS if "expr" in target]
    assert (alarms, stale, skipped, files) == ([2], [1], [0], [])
    assert 0 <= age[0] < 2 * 86400


def test_prometheus_fires_after_a_file_lands(daemon, query):
    def firing():
        alerts = query('ALERTS{alertname="HelmertStationMoved", alertstate="firing"}')
        return {(dict(labels)["network"], dict(labels)["id"]) for labels in alerts}

    before = eventually(firing)
    assert before == {("example", "SLIP"), ("example", "CREP")}
    example = daemon.folder / "example"
    header, *rows = (example / "HILL.csv").read_text().splitlines()
    for back in range(1, 5):
        *start, height = rows[-back].split(",")
        rows[-back] = ",".join([*start, f"{float(height) - 0.1:.4f}"])
    (example / "HILL.tmp").write_text("\n".join([header, *rows, ""]))
    shutil.move(example / "HILL.tmp", example / "HILL.csv")
    assert eventually(lambda: firing() - before) == {("example", "HILL")}
