"""What comes from the OpenAPI document."""
import yaml

from tests.http.support.daemons import ROOT, eventually

DOCUMENT = yaml.safe_load((ROOT / "openapi.yaml").read_text())
SCHEMAS = DOCUMENT["components"]["schemas"]


def test_the_choices_are_the_documents(page):
    page.open()
    own = SCHEMAS["EstimateOptions"]["allOf"][1]
    for name, schema in [("model", own), ("method", SCHEMAS["MethodOption"]),
                         ("robust", SCHEMAS["RobustOption"])]:
        offered = [option.get_attribute("value") for option in page.all(f"[name={name}] option")]
        assert offered == schema["properties"][name]["enum"]


def test_the_reference_has_every_route_and_opens_to_every_depth(page):
    page.open("/reference", until="#routes .card")
    assert page.texts("[id^=route-] h2") == [
        f"{method.upper()} {path}" for path, item in DOCUMENT["paths"].items() for method in item]
    eventually(lambda: page.script(
        "const closed = document.querySelectorAll('details:not([open])');"
        "closed.forEach(details => details.open = true);"
        "return closed.length == 0 && !document.querySelector('summary:only-child')"))
    members = set(page.texts("#route-estimate dt code"))
    assert {"source_covariance", "max_iterations", "quaternion", "pointer"} <= members
    assert set(SCHEMAS["Residual"]["properties"]) <= members
    assert "undefined" not in page.text("#routes")
