"""What the daemon itself sends, held against the OpenAPI document that it serves."""
import http.client
import json
import os

import jsonschema
import pytest
import yaml

from tests.http.support.daemons import ISTANBUL, ROOT, serving

DOCUMENT = yaml.safe_load((ROOT / "openapi.yaml").read_text())
RESOLVER = jsonschema.RefResolver.from_schema(DOCUMENT)
OPERATIONS = [(method, path) for path, item in DOCUMENT["paths"].items() for method in item]
TOKEN = {"Authorization": "Bearer sesame"}


@pytest.fixture(scope="module")
def port():
    with serving("--max-body=10KiB", env={**os.environ, "HELMERT_TOKEN": "sesame"}) as daemon:
        yield daemon.port


def described_status(port, method, path, body=None, headers=TOKEN):
    """Sends a request, and fails unless the document describes its reply."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request(method.upper(), path, body, headers)
    reply = connection.getresponse()
    responses = DOCUMENT["paths"][path][method]["responses"]
    response = responses.get(str(reply.status)) or responses["default"]
    if "$ref" in response:
        response = RESOLVER.resolve(response["$ref"])[1]
    kind, text = reply.headers.get_content_type(), reply.read().decode()
    connection.close()
    validator = jsonschema.Draft202012Validator(response["content"][kind]["schema"], RESOLVER)
    validator.validate(json.loads(text) if kind.endswith("json") else text)
    assert all(name in reply.headers for name in response.get("headers", {}))
    return reply.status


@pytest.mark.parametrize("method, path", OPERATIONS)
def test_each_operation_exists_and_is_guarded_as_described(port, method, path):
    is_open = DOCUMENT["paths"][path][method].get("security") == []
    assert described_status(port, method, path, headers={}) == (200 if is_open else 401)
    usual = 400 if method == "post" else 404 if "{name}" in path else 200
    assert described_status(port, method, path) == usual


@pytest.mark.parametrize("status, body, headers", [
    (200, ISTANBUL.read_bytes(), {}),
    (200, ISTANBUL.read_bytes(), {"Accept": "text/csv"}),
    (413, bytes(1 << 20), {}),
    (415, b"{}", {"Content-Encoding": "br"}),
    (422, b'{"pairs": [{"source": "here"}]}', {}),
], ids=["json", "csv", "long", "coding", "invalid"])
def test_estimate(port, status, body, headers):
    assert described_status(port, "post", "/v1/estimate", body, {**TOKEN, **headers}) == status
