"""`--help` is short and its examples run. `--help-all` has the rest."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from ladenroute.cli import app, main

EXAMPLES = Path(__file__).parents[2] / "examples"
READING = ("solve", "score", "check", "info", "convert")


@pytest.fixture
def page(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def page(*arguments):
        capsys.readouterr()
        assert main(arguments) == 0
        return capsys.readouterr().out

    return page


def flags_in(text):
    return set(re.findall(r"^\W \W* *(--[a-z-]+)", text.partition("─")[2], re.MULTILINE))


def examples_in(text):
    joined = re.sub(r"\\ *\n", "", text.partition("\n")[2])
    return re.findall(r"^(?:Example:)? ladenroute (.*)", joined, re.MULTILINE)


def test_solve_leads_with_four_examples_and_the_ordinary_flags(page):
    text = page("solve", "--help")
    assert text.startswith("Usage: ladenroute solve")
    assert len(examples_in(text.partition("─")[0])) == 4
    assert len(flags_in(text)) == 20
    assert all(word in text for word in ("INPUT  ", "--help-all"))


@pytest.mark.parametrize("command", READING)
def test_help_all_lists_every_flag(page, command):
    arguments = app[command].assemble_argument_collection(default_parameter=app.default_parameter)
    flags = {one.name for one in arguments if one.name.startswith("--") and not one.children}
    assert flags_in(page(command, "--help-all")) == flags
    assert {"--depot", "--vehicle"} < flags_in(page(command, "-h")) < flags - {"--snap"}


@pytest.mark.slow
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    for command in READING:
        examples = examples_in(page(command, "--help"))
        assert examples
        for example in examples:
            quick = ["--iterations", "10", "--threads", "1"] * (command in ("solve", "score"))
            assert page(*shlex.split(example), *quick)
    assert all(Path(name).exists() for name in ("plan.gpx", "route.json", "streets.geojson"))
