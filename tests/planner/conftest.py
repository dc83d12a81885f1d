import os
import re

import pytest

from support.maps import EXAMPLES
from support.planner import serving

# The browser logs every answer that refuses what the user gave.
REFUSAL = re.compile(r"responded with a status of (400|409)")


@pytest.fixture(scope="session")
def shared_planner():
    with serving() as planner:
        yield planner


@pytest.fixture
def planner(shared_planner):
    """A server on its empty page. Starting one takes seconds, so the tests share it."""
    shared_planner.forget_all()
    return shared_planner


@pytest.fixture(scope="session")
def solved_job(shared_planner, tmp_path_factory):
    """A job file of the town with one plan: three refuse trucks with several loads each."""
    shared_planner.forget_all()
    shared_planner.upload(EXAMPLES / "town.osm")
    options = {"vehicles": 3, "depot": "54.4005,2.5002", "iterations": 1, "threads": 1}
    shared_planner.change(vehicle="refuse-truck:payload=1500", **options)
    assert shared_planner.solve()["error"] is None
    return shared_planner.download("job", tmp_path_factory.mktemp("solved"))


@pytest.fixture
def solved(solved_job, planner):
    """The shared server with that job open."""
    planner.upload(solved_job)
    return planner


@pytest.fixture
def store(tmp_path):
    """The temporary folder of `own_planner`."""
    (folder := tmp_path / "store").mkdir()
    return folder


@pytest.fixture
def own_planner(store):
    """A server for a test that ends it, or that looks at its files."""
    with serving(env=os.environ | {"TMPDIR": str(store)}) as planner:
        yield planner


@pytest.fixture
def visit(browser):
    """Open a planner's page. A console error, or a request to any other server, fails the test."""
    faults, pages = [], []

    def visit(planner, width=1300, allowed=()):
        def sort(route):
            if route.request.url.startswith((planner.address, *allowed)):
                return route.continue_()
            faults.append(route.request.url)
            return route.abort()

        pages.append(page := browser.new_page(viewport={"width": width, "height": 820}))
        page.route("**", sort)
        page.on("console", lambda said: REFUSAL.search(said.text) or faults.append(said.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.goto(planner.address)
        return page

    yield visit
    for page in pages:
        page.close()
    assert faults == []
