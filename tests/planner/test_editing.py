"""Editing a plan by hand, in a browser."""

import json
import re
import shutil

import psutil
import pytest

import ladenroute

from support.page import download, expect, pixel_of, press, settle, tab_to
from support.planner import serving

pytestmark = pytest.mark.slow


def editing(visit, planner, **details):
    page = visit(planner, **details)
    press(page, "Edit rounds by hand")
    return page


def plan_of(planner):
    return planner.api("GET", "outputs/json")


def served(plan):
    """Each round's edges, by its name."""
    edges = {one["name"]: set() for one in plan["rounds"]}
    for step in (step for step in plan["steps"] if step["service"]):
        edges[plan["rounds"][step["round"]]["name"]].add(step["edge"])
    return edges


def middles(page, edges):
    points = page.evaluate(
        """(edges) => edges.map((edge) => {
            const { lng, lat } = unproject(pointAlong(planPanel.view.drive.streets[edge], 0.5));
            return [lng, lat];
        })""",
        list(edges),
    )
    return [pixel_of(page, point) for point in points]


def priced(page, target):
    options = page.locator("#move-to option").all_inner_texts()
    page.select_option("#move-to", label=next(one for one in options if one.startswith(target)))
    expect(page.locator("#price")).to_have_attribute("aria-busy", "false")
    return page.inner_text("#price")


def test_a_clicked_street_moves_at_the_price_shown_and_undo_takes_it_back(visit, solved, tmp_path):
    page, before = editing(visit, solved), plan_of(solved)
    edge = max(served(before)["Round 1"])
    page.mouse.click(*middles(page, [edge])[0])
    expect(page.locator("#picked")).to_contain_text(re.compile(r"^1 stretch.*Now in Round 1\.$"))
    assert "in Round 1 already" in priced(page, "Round 1")
    expect(page.locator("#make-move")).to_be_disabled()
    price = priced(page, "Round 2")
    assert plan_of(solved)["steps"] == before["steps"]
    page.evaluate("map.panBy([40, 0], { animate: false })")
    view = page.evaluate("map.getCenter()")
    press(page, "Move")

    assert page.evaluate("map.getCenter()") == view
    expect(page.locator("#picked")).to_contain_text("No street is selected")
    after = plan_of(solved)
    assert served(after)["Round 2"] == served(before)["Round 2"] | {edge}
    instance = ladenroute.read(solved.download("job", tmp_path))
    route = ladenroute.read_route(solved.download("outputs/json", tmp_path), instance)
    whole = ladenroute.evaluate(instance, route)
    assert f"{abs(whole.cost - before['cost']):,.2f} to {whole.cost:,.2f} in all" in price
    for one in whole.rounds[:2]:
        assert re.search(rf"{one.name}\s.*→\s.*\b0?{round(one.time / 60) % 60} min", price)
    assert "keep every rule" in price
    press(page, "Undo")
    assert plan_of(solved)["steps"] == before["steps"]


def test_a_plan_that_breaks_a_rule_is_marked_downloaded_and_searched_from(visit, solved, tmp_path):
    page = editing(visit, solved)
    page.get_by_text("Rename or lock rounds").click()
    press(page, "Select all of Round 3")
    broken = "The plan has 2 rounds, but the job asks for 3"
    assert re.search(rf"(?s)Round 3\s.*dropped.*{broken}", priced(page, "Round 1"))
    press(page, "Move anyway")
    for mark, words in (("#broken", broken), ("#gap", "breaks a rule"), ("#broken-files", "rule")):
        expect(page.locator(mark)).to_be_visible()
        expect(page.locator(mark)).to_contain_text(words)
    assert broken in download(page, "Map with player", tmp_path).read_text()

    solved.upload(solved.download("job", tmp_path))
    page.reload()
    expect(page.locator("#broken")).to_contain_text(broken)
    press(page, "Search further")
    expect(page.locator("#broken")).to_be_hidden()
    assert len(plan_of(solved)["rounds"]) == 3
    assert "initial route" not in page.content()


def test_a_finger_lassoes_the_rounds_on_show_on_a_phone(visit, solved):
    page = editing(visit, solved, width=390)
    page.locator("#parts li").nth(2).get_by_role("checkbox").uncheck()
    press(page, "Lasso")
    page.evaluate("scrollTo(0, 0)")
    rounds, frame = served(plan_of(solved)), page.locator("#map").bounding_box()
    left, right, top, bottom = 60, 260, frame["y"] + 110, frame["y"] + frame["height"] - 110
    inside = {
        name: {
            edge
            for edge, (x, y) in zip(edges, middles(page, edges), strict=True)
            if left < x < right and top < y < bottom
        }
        for name, edges in rounds.items()
    }
    assert inside["Round 3"], "the hidden round has streets in the loop"
    touch, view = page.context.new_cdp_session(page), page.evaluate("map.getCenter()")
    corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    for kind, (x, y) in zip(["touchStart", *["touchMove"] * 3], corners, strict=True):
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert page.evaluate("[map.getCenter(), scrollY]") == [view, 0]
    page.click("#to-move")
    expect(page.locator("#move-to")).to_be_in_viewport()
    assert "The plan has 4 rounds" in priced(page, "A new round")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    press(page, "Move anyway")
    assert len(served(plan_of(solved))["Round 4"] ^ (inside["Round 1"] | inside["Round 2"])) <= 2
    expect(page.locator("#parts li").nth(2).get_by_role("checkbox")).not_to_be_checked()


def test_by_keyboard_a_round_is_changed_renamed_and_locked_for_good(visit, solved, tmp_path):
    page, keys = (page := visit(solved)), page.keyboard
    expect(page.locator("#edit-rounds")).to_be_visible()
    before, names = served(plan_of(solved)), page.evaluate("planPanel.plan.editing.names")
    street = next(names[edge] for edge in sorted(before["Round 3"]) if names[edge])
    tab_to(page, page.locator("#edit-rounds"))
    for key in ("Enter", "Tab"):
        keys.press(key)
    keys.type("no such street\n")
    expect(page.locator("#pick-form")).to_contain_text("No round on the map serves")
    keys.press("Control+a")
    keys.type(f"{street.lower()}\n")
    tab_to(page, page.locator("#move-to"))
    keys.press("ArrowDown")
    expect(page.locator("#make-move")).to_be_enabled()
    for key in ("Tab", "Enter"):
        keys.press(key)
    settle(page)
    tab_to(page, page.get_by_text("Rename or lock rounds"))
    for key in ("Enter", "Tab"):
        keys.press(key)
    keys.type("round 2\n")
    expect(page.locator("#round-rows")).to_contain_text("Another round is called")
    keys.press("Control+a")
    keys.type("<b>North</b>")
    for key in ("Tab", "Space"):
        keys.press(key)
    settle(page)
    expect(page.locator("#parts b.locked")).to_have_text("<b>North</b>")
    expect(page.get_by_label("Lock <b>North</b>")).to_be_focused()
    north = served(plan_of(solved))["<b>North</b>"]
    assert north > before["Round 1"]
    assert {names[edge] for edge in north - before["Round 1"]} == {street}
    expect(page.locator("#locks-end")).to_be_hidden()
    solved.change(vehicles=4)
    expect(page.locator("#locks-end")).to_be_visible()
    press(page, "Undo")
    solved.state_when_saved()
    jobs = psutil.Process(solved.process.pid).environ()["LADENROUTE_JOBS"]
    shutil.copytree(jobs, tmp_path, dirs_exist_ok=True)

    with serving(jobs=tmp_path) as second:
        second.api("POST", f"saved/{second.api('GET', 'saved')[0]['id']}")
        second.state_when("idle")
        assert second.solve()["error"] is None
        after = plan_of(second)
    assert served(after)["<b>North</b>"] == north
    assert [one["name"] for one in after["rounds"] if one.get("locked")] == ["<b>North</b>"]


def test_a_citys_picture_follows_a_zoom_and_is_painted_once_that_rests(visit, solved):
    page = visit(solved)
    page.wait_for_function("() => planPanel.view?.layer.pen && !planPanel.view.layer.frame")
    stretched, wanted = page.evaluate("""() => {
        const { layer } = planPanel.view;
        const corner = map.containerPointToLatLng([0, 0]);
        layer.isLarge = true;
        map.setZoomAround(L.point(300, 200), map.getZoom() + 1);
        const [own, frame] = [layer.canvas, byId("map")].map((one) => one.getBoundingClientRect());
        const { x, y } = map.latLngToContainerPoint(corner);
        return [[own.x - frame.x, own.y - frame.y, own.width], [x, y, 2 * frame.width]];
    }""")
    assert stretched == pytest.approx(wanted, abs=2)
    page.wait_for_function("() => planPanel.view.layer.scale === 2 ** map.getZoom()")


def test_one_truck_is_offered_no_editing(visit, solved):
    solved.change(vehicles=None)
    state = solved.solve()
    page = visit(solved)
    expect(page.locator("#downloads button").first).to_be_visible()
    expect(page.locator("#hand")).to_be_hidden()
    path = f"/api/plans/{state['shown']}/edits/lock"
    status, words, _ = solved.ask("POST", path, {"round": 0, "locked": True})
    assert (status, b"--" in words) == (400, False)


def test_a_wrong_edit_is_refused_and_changes_nothing(solved):
    before = solved.state_when_saved()
    for path, body in [
        ("price", {"edges": "all", "to": 0}),
        ("price", {"edges": [[1]], "to": 0}),
        ("price", {"edges": [1], "to": -1}),
        ("edits/move", {"edges": [10**30, -1], "to": 0}),
        ("edits/move", {"edges": [1], "to": None, "vehicle": "bus"}),
        ("edits/lock", {"round": 7, "locked": True}),
        ("edits/rename", {"round": 0, "name": "x" * 41}),
        ("edits/delete", {"round": 0}),
    ]:
        status, words, _ = solved.ask("POST", f"/api/plans/{before['shown']}/{path}", body)
        assert status == 400, (path, body)
        assert not re.search(rb"--|Error|/tmp", words)
    assert solved.ask("POST", "/api/plans/gone/price", json.dumps({"edges": []}))[0] == 400
    assert solved.state_when_saved()["plans"] == before["plans"]
