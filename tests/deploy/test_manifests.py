"""The Compose file and the Kubernetes manifests. These are checked, not run."""
import kubernetes.client as models
import pytest
import yaml

from tests.http.support.daemons import PROGRAM, ROOT, fetch, run, serving

DOCKER = ROOT / "docker"
DOCUMENTS = [yaml.safe_load(path.read_text()) for path in sorted(DOCKER.glob("kubernetes/*.yaml"))]
KINDS = {document["kind"]: document for document in DOCUMENTS}
POD = KINDS["Deployment"]["spec"]["template"]
[CONTAINER] = POD["spec"]["containers"]
PLAIN_TYPES = {"str": str, "int": int, "bool": bool, "object": (int, str)}


def check_shape(value, kind):
    """Holds a value against a type of the Kubernetes client, which is generated from the API."""
    if kind.startswith("list["):
        assert isinstance(value, list)
        for item in value:
            check_shape(item, kind[len("list["):-1])
    elif kind.startswith("dict("):
        check_shape(list(value.values()), f"list[{kind[len('dict(str, '):-1]}]")
    elif kind in PLAIN_TYPES:
        assert isinstance(value, PLAIN_TYPES[kind]), value
    else:
        model = getattr(models, kind)
        members = {name: member for member, name in model.attribute_map.items()}
        model(**{members[name]: item for name, item in value.items()})  # checks required members
        for name, item in value.items():
            check_shape(item, model.openapi_types[members[name]])


@pytest.mark.parametrize("kind", KINDS)
def test_a_manifest_has_the_shape_of_its_kind(kind):
    name = KINDS[kind]["apiVersion"].rpartition("/")[2].capitalize() + kind
    # Debian 12's client knows autoscaling/v2 by the name that it had in beta.
    check_shape(KINDS[kind], name if hasattr(models, name) else name.replace("V2", "V2beta2"))


def test_the_manifests_refer_to_each_other_and_to_this_version():
    labels = POD["metadata"]["labels"]
    assert KINDS["Deployment"]["spec"]["selector"]["matchLabels"] == labels
    assert KINDS["PodDisruptionBudget"]["spec"]["selector"]["matchLabels"] == labels
    assert KINDS["Service"]["spec"]["selector"] == labels
    assert KINDS["Service"]["spec"]["ports"][0]["targetPort"] == CONTAINER["ports"][0]["name"]
    scaled = KINDS["HorizontalPodAutoscaler"]["spec"]["scaleTargetRef"]["name"]
    assert scaled == KINDS["Deployment"]["metadata"]["name"]
    assert CONTAINER["image"].split(":") == run(PROGRAM, "--version").split()


def test_the_daemon_takes_the_pods_variables_and_answers_its_probes():
    with serving(env={item["name"]: item["value"] for item in CONTAINER["env"]}) as daemon:
        for probe in ["readinessProbe", "livenessProbe"]:
            assert "ok" in fetch(daemon.url + CONTAINER[probe]["httpGet"]["path"])


def test_compose_is_valid_and_its_replicas_are_balanced_and_scraped():
    services = yaml.safe_load(run("/usr/bin/docker-compose", "-f", DOCKER / "compose.yaml",
                                  "config"))["services"]
    replicas = [name for name, service in services.items() if "build" in service]
    assert len(replicas) == 3
    for name in ["haproxy.cfg", "prometheus.yaml"]:
        assert all(f"{replica}:8080" in (DOCKER / name).read_text() for replica in replicas)
