"""openapi.yaml, for the tests that hold the program to it."""
import jsonschema
import yaml

from tests.http.support.daemons import ROOT

DOCUMENT = yaml.safe_load((ROOT / "openapi.yaml").read_text())
RESOLVER = jsonschema.RefResolver.from_schema(DOCUMENT)
ROUTES = {path.removeprefix("/v1/"): item["post"] for path, item in DOCUMENT["paths"].items()
          if "post" in item}


def resolved(node):
    if "$ref" not in node:
        return node
    own = {key: value for key, value in node.items() if key != "$ref"}
    return {**resolved(RESOLVER.resolve(node["$ref"])[1]), **own}


def members(schema):
    """The properties of an object's schema, those of its allOf included."""
    schema = resolved(schema)
    found = {name: resolved(member) for name, member in schema.get("properties", {}).items()}
    for part in schema.get("allOf", []):
        found = {**members(part), **found}
    return found


def undescribed(value, schema, path=""):
    """The members of a reply that its schema, which allows any, does not name."""
    schema = resolved(schema)
    if isinstance(value, list) and "items" in schema:
        return {name for item in value for name in undescribed(item, schema["items"], path)}
    known = members(schema)
    if not isinstance(value, dict) or not known:
        return set()
    return {name for key, member in value.items() for name in
            (undescribed(member, known[key], f"{path}/{key}") if key in known else
             [f"{path}/{key}"])}


def validate(value, schema):
    jsonschema.Draft202012Validator(schema, RESOLVER).validate(value)


def request_schema(route):
    return ROUTES[route]["requestBody"]["content"]["application/json"]["schema"]


def reply_schema(route):
    return resolved(ROUTES[route]["responses"]["200"])["content"]["application/json"]["schema"]
