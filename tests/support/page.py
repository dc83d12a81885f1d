"""What a user does on the planner's page."""

import pytest

from support.planner import PATIENCE

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=1000 * PATIENCE)


def settle(page):
    """Until the page has shown the answer to its last request."""
    page.evaluate("""() => new Promise((done) => {
        const isBusy = () => server.waiting || shown.isOwed || server.state.phase !== "idle";
        const look = () => (isBusy() ? setTimeout(look, 20) : done());
        look();
    })""")


def pixel_of(page, point):
    return page.evaluate(
        """([lon, lat]) => {
            const { x, y } = map.latLngToContainerPoint([lat, lon]);
            const frame = byId("map").getBoundingClientRect();
            return [x + frame.left, y + frame.top];
        }""",
        point,
    )


def click(page, tool, *points):
    page.locator("#tools").get_by_role("button", name=tool).click()
    for point in points:
        page.mouse.click(*pixel_of(page, point))
    settle(page)


def solve(page):
    page.locator("#solve").click()
    expect(page.locator("#plan-panel")).to_be_visible()
    settle(page)


def download(page, label, folder):
    with page.expect_download() as coming:
        page.get_by_role("button", name=label).click()
    coming.value.save_as(path := folder / coming.value.suggested_filename)
    return path


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settle(page)


def type_in(page, label, text):
    """Fill in a field of the job, wherever it is folded away, and leave it."""
    field = page.get_by_label(label, exact=True)
    field.evaluate("(control) => goTo(control)")
    field.fill(text)
    page.keyboard.press("Tab")
    settle(page)
    return field


def tab_to(page, target, key="Tab"):
    for _ in range(120):
        if target.evaluate("(one) => one === document.activeElement"):
            return
        page.keyboard.press(key)
    pytest.fail("Tab does not reach it")
