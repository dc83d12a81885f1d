import re
from pathlib import Path

import pytest

import ladenroute
from ladenroute import InputError, Vehicle
from ladenroute.model.vehicle import as_vehicle
from ladenroute.planner.fields import DoubtError, changes_for
from ladenroute.planner.messages import in_plain_words

from support.blocks import write_blocks
from support.maps import EXAMPLES, box, lon_lat
from support.page import click, expect, press, settle, type_in

TRUCK = {"vehicle": "refuse-truck"}


@pytest.mark.parametrize(
    ("name", "texts", "value"),
    [
        ("payload", ["8,000", "8.000", "8 t", "8 000 kg", "8,0 tonnes"], 8000),
        ("height", ["3,5", "3.5 m", "350 cm", "3.500"], 3.5),
        ("reload_minutes", ["0:20", "20", "20 min"], 20),
        ("stop_seconds", ["0:20", "20 s"], 20),
        ("cost_per_day", ["£1,250.50", "1.250,50 €"], 1250.5),
        ("per_tonne_km", ["0.008", "0,008"], 0.008),
        ("regeneration", ["55%"], 0.55),
    ],
)
def test_a_figure_is_taken_as_people_mean_it(name, texts, value):
    for text in texts:
        vehicle = as_vehicle(changes_for(name, text, TRUCK)["vehicle"])
        assert vehicle == Vehicle.preset("refuse-truck", **{name: value}), text


def test_a_shift_is_taken_as_people_mean_it():
    texts = {"7:30": "7h30", "8 hours": "8h", "8": "8h", "7,5": "7h30", "450 min": "7h30"}
    assert {text: changes_for("shift", text, TRUCK)["shift"] for text in texts} == texts


@pytest.mark.parametrize(
    ("name", "text", "words", "is_doubt"),
    [
        ("payload", "8", 'write "8 t"', True),
        ("height", "350", "Is 350 m meant?", True),
        ("shift", "450", "Is 450 h meant?", True),
        ("payload", "0", "Payload is 0", False),
        ("payload", "-5", 'Payload is "-5". Give a weight', False),
        ("payload", "8 m", "Give a weight", False),
        ("payload", "1:width=9", "Give a weight", False),
        ("cost_per_day", "1,250", "1.25 or 1250?", False),
        ("shift", "7.30", 'Longest shift is "7.30"', False),
        ("vehicles", "2.5", "whole number", False),
        ("vehicles", "0", "1 or more", False),
        ("travel_speed", "0", "above 0", False),
    ],
)
def test_a_wrong_value_is_refused_and_an_absurd_one_questioned(name, text, words, is_doubt):
    with pytest.raises(InputError, match=re.escape(words)) as refusal:
        changes_for(name, text, TRUCK)
    assert isinstance(refusal.value, DoubtError) == is_doubt
    if is_doubt:
        assert changes_for(name, text, TRUCK, is_sure=True)


def test_no_text_of_the_library_keeps_a_flag_or_a_command():
    package = Path(ladenroute.__file__).parent
    folders = ("model", "readers", "streets", "solver", "sequence", "writers")
    sources = "".join(p.read_text("utf-8") for f in folders for p in (package / f).rglob("*.py"))
    texts = re.findall(r'(?<!")"([^"\n]*(?:(?<![\w-])--[a-z]|`info`)[^"\n]*)"(?!")', sources)
    assert len(texts) > 100
    for text in texts:
        assert not re.search(r"(?<![\w-])--[a-z]|`info`", in_plain_words(f"It fails. {text}")), text


@pytest.mark.slow
def test_a_wrong_value_is_told_at_its_field_and_the_picture_stays(visit, planner):
    planner.upload(EXAMPLES / "town.osm")
    planner.change(vehicle="refuse-truck")
    page = visit(planner)
    settle(page)
    expect(type_in(page, "Payload", "8 t")).to_have_value("8000")
    expect(page.locator("#unit-payload")).to_have_text("kg")
    expect(type_in(page, "Payload", "0")).to_have_attribute("aria-invalid", "true")
    press(page, "Solve")
    expect(page.locator("#option-payload")).to_be_focused()
    expect(page.locator("#about-payload")).to_contain_text("Payload is 0")
    assert planner.api("GET", "state")["plans"] == []
    page.keyboard.press("Escape")
    expect(page.locator("#option-payload")).to_have_value("8000")

    type_in(page, "Height", "350")
    assert "height" not in planner.api("GET", "state")["job"]["figures"]
    press(page, "It is right")
    assert planner.api("GET", "state")["job"]["figures"]["height"] == "350"

    type_in(page, "Depot", "Yrad")
    expect(page.locator("#about-depot")).to_contain_text('"Yrad"')
    expect(page.locator("#empty")).to_be_hidden()
    expect(page.locator(".flag")).to_have_text(["Depot"])
    assert not re.search(r"--[a-z]|`|_", page.locator("aside").inner_text())


@pytest.mark.slow
def test_the_form_stands_still_and_says_what_a_change_brought_about(visit, planner, tmp_path):
    planner.upload(write_blocks(tmp_path))
    planner.change(vehicle="refuse-truck", reload=["{1},{0}".format(*lon_lat(160, -200))])
    page = visit(planner)
    settle(page)
    place = page.locator("#option-shift").bounding_box()
    click(page, "Close", lon_lat(130, -200))
    expect(page.locator("#news")).to_contain_text("so it has moved by 40 m")
    assert page.locator("#option-shift").bounding_box() == place
    type_in(page, "Streets to close", "S12")
    expect(page.locator(".chips button", has_text=", ")).to_have_text(
        ["S89, one stretch", "S12, all of it"]
    )

    # Another window draws an area. This one follows, though it never had the focus back.
    planner.change(close_street=None, area=box(145, -210, 210, 10))
    expect(page.locator("#news")).to_contain_text("outside the area are taken in (27%")

    # An error that appears under the pointer must not cost the click that caused it.
    page.locator("#option-vehicles").fill("many")
    page.locator("#option-both_sides").scroll_into_view_if_needed()
    page.locator("#option-both_sides").hover()
    page.mouse.down()
    page.wait_for_function("() => shown.isOwed")
    page.mouse.up()
    settle(page)
    assert planner.api("GET", "state")["job"]["options"]["both_sides"] is True
