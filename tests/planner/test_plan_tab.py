"""Looking at a plan, and taking its files."""

import codecs
import re
import zipfile

import pytest

from support.page import download, expect, settle, solve

pytestmark = pytest.mark.slow


def kilometres(text):
    return float(re.search(r"([\d.]+) km(?! of)", text)[1])


def minutes(text):
    hours, rest = re.search(r"(?:(\d+) h )?(\d+) min", text).groups()
    return 60 * int(hours or 0) + int(rest)


def test_hidden_rounds_are_not_played_and_stay_hidden(visit, solved):
    page = visit(solved)
    settle(page)
    rounds = page.locator("#parts li").all_inner_texts()
    expect(page.locator(".badge")).to_have_text(["1", "2", "3"])
    page.get_by_role("checkbox", name="Round 2").uncheck()
    for tab in ("#job-tab", "#plan-tab"):
        page.click(tab)
    page.reload()
    expect(page.locator(".badge")).to_have_text(["1", "3"])
    first, _, last = map(kilometres, rounds)
    assert kilometres(page.locator("#readout").inner_text()) == pytest.approx(
        first + last, abs=0.02
    )
    page.locator("#slider").fill(str(round(1000 * first + 500)))
    expect(page.locator("#instruction")).to_contain_text("Round 3")
    assert f"{first + 0.5:.2f} km of" in page.locator("#readout").inner_text()

    trips = solved.api("GET", "drawings/plan")["trips"]
    for number, text in enumerate(rounds, 1):
        own = [minutes(trip) for name, trip in trips if name.startswith(f"Round {number}")]
        assert (len(own) > 1, sum(own)) == (True, minutes(text))


def test_a_long_list_says_so_and_playing_leaves_a_narrow_page_still(visit, solved):
    solved.change(vehicles=8, tidy=None)
    page = visit(solved, width=390)
    settle(page)
    solve(page)
    expect(page.locator("#parts")).to_have_attribute("data-more", re.compile(r"8 in all: scroll"))
    page.locator("#turn-list summary").click()
    page.evaluate("scrollTo(0, 0)")
    page.get_by_role("button", name="Play", exact=True).click()
    page.wait_for_function("() => byId('turns').scrollTop > 0")
    expect(page.get_by_role("button", name="Pause")).to_be_in_viewport()
    assert page.evaluate("scrollY") == 0


def test_downloads_suit_excel_and_a_bad_split_stops_only_those_it_splits(visit, solved, tmp_path):
    page = visit(solved)
    settle(page)
    expect(page.locator("#downloads button").first).to_contain_text("Excel workbook")
    page.locator("#splitting summary").click()
    page.get_by_label("Most points in a file").fill("many")
    assert download(page, "Table of steps", tmp_path).read_bytes()[:7] == codecs.BOM_UTF8 + b"step"
    with zipfile.ZipFile(download(page, "Driver's sheet", tmp_path)) as sheets:
        sheet = sheets.read(sheets.namelist()[0]).decode()
    assert f"Plan {page.locator('#plan-code').inner_text()}" in sheet
    page.get_by_role("button", name="Plain track").click()
    expect(page.get_by_label("Most points in a file")).to_be_focused()
    expect(page.get_by_role("alert")).to_contain_text("Give a whole number from 2")


def test_a_slow_start_says_what_it_does_and_a_slow_stop_can_be_given_up(visit, solved):
    """The server's answers are bent, since only a city takes this long."""
    page, bent = visit(solved), {"phase": "preparing", "stage": "Measuring", "seconds": 7}
    settle(page)
    state = solved.state_when_saved()
    page.route("**/api/state", lambda route: route.fulfill(json=state | bent))
    expect(page.locator("#status")).to_have_text("Measuring: 7 s")
    bent["phase"] = "stopping"
    expect(page.locator("#solve")).to_have_text("Stopping…")
    page.evaluate("panels.at(-1).stoppingSince -= BEFORE_GIVING_UP, render()")
    with page.expect_request("**/api/give-up"):
        page.get_by_role("button", name="Throw it away instead").click()
    page.unroute("**/api/state")
