"""One daemon and one browser serve all the tests."""
import pytest

from tests.browser.browser import Page, start_chromium
from tests.http.support.daemons import serving


@pytest.fixture(scope="session")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="session")
def session(downloads):
    with serving() as daemon, start_chromium(downloads) as driver:
        yield driver, daemon.url


@pytest.fixture
def page(session):
    page = Page(*session)
    yield page
    assert page.faults() == []
