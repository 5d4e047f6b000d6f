"""The option tables, the examples and real replies, against openapi.yaml."""
import json

import jsonschema
import pytest

from tests.contract.description import (DOCUMENT, ROUTES, members, reply_schema, request_schema,
                                        undescribed, validate)
from tests.http.support.daemons import PROGRAM, ROOT, fetch, run, serving

TABLES = json.loads(run(PROGRAM.parent / "tests/contract/list_options"))
VARIATIONS = ["robust=tukey&details=true", "noise=estimated", "method=umeyama&residuals=false",
              "model=translation&exclude=P1,P2,P3,P4", "initial=identity&max_iterations=1",
              "model=rotation&convention=coordinate_frame"]


def example(route):
    return ROOT / "examples" / f"{'istanbul' if route == 'estimate' else route}.json"


@pytest.fixture(scope="module")
def url():
    with serving() as daemon:
        yield daemon.url


def test_every_schema_is_valid_and_every_route_is_described():
    for schema in DOCUMENT["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)
    assert set(ROUTES) == set(TABLES)


@pytest.mark.parametrize("route", TABLES)
def test_the_option_table_is_the_request_schema(route):
    described = members(request_schema(route))
    assert set(described) == set(TABLES[route])
    assert set(members(ROUTES[route]["parameters"][0]["schema"])) <= set(described)
    for name, row in TABLES[route].items():
        schema = described[name]
        assert schema.get("enum") == row.get("enum"), name
        for bound in ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"]:
            assert schema.get(bound) == row.get(bound), name
        if "default" in schema:
            is_text = isinstance(schema["default"], str)
            assert schema["default"] == (row["default"] if is_text else json.loads(row["default"]))


@pytest.mark.parametrize("route, query", [(route, "") for route in TABLES] +
                         [("estimate", query) for query in VARIATIONS])
def test_the_example_and_its_reply_are_as_described(url, route, query):
    validate(json.loads(example(route).read_text()), request_schema(route))
    reply = json.loads(fetch(f"{url}/v1/{route}?{query}", example(route).read_bytes()))
    validate(reply, reply_schema(route))
    assert not undescribed(reply, reply_schema(route))


@pytest.mark.parametrize("route", TABLES)
def test_the_command_line_gives_the_same_reply_and_a_report(url, route):
    over_http = fetch(f"{url}/v1/{route}", example(route).read_bytes())
    assert run(PROGRAM, route, example(route), "--json") == over_http
    report = run(PROGRAM, route, example(route))
    assert report.count("\n") >= 2 and "nan" not in report
