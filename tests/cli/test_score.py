"""`score`, and `solve --today`, from the command line."""

import json
import shutil
from pathlib import Path

import pytest

from ladenroute.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
QUICK = ("--iterations", "1", "--threads", "1")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))

    def run(line, code=0):
        words = line.split()
        assert main([*words, *QUICK * (words[0] != "check")]) == code
        return capsys.readouterr()

    return run


@pytest.mark.parametrize("command", ["score", "solve"])
def test_no_output_replaces_todays_file(run, command):
    assert "is an input" in run(f"{command} town.csv --today rounds.csv -o rounds.csv", 2).err
    assert Path("rounds.csv").read_bytes() == (EXAMPLES / "rounds.csv").read_bytes()


def test_a_score_needs_todays_rounds(run):
    assert "Give --today FILE" in run("score town.csv", 2).err


@pytest.mark.slow
def test_a_score_with_faults_exits_with_0(run):
    out = run("score town.csv --today rounds.csv --vehicle gritter --shift 15min --json").out
    faults = json.loads(out)["faults"]
    assert {one["kind"] for one in faults} == {"shift", "unserved"}
    missed = {one["message"].partition(" between ")[0] for one in faults if one["round"] is None}
    assert missed == {"Orchard Street", "Cliff Close"}


@pytest.mark.slow
def test_one_saved_plan_gives_the_job_unless_a_flag_does(run):
    job = "--vehicle gritter --vehicles 2 --depot Yard"
    saved = json.loads(run(f"solve town.csv {job} -o plan.json --json").out)
    out, err = run("score town.csv --today plan.json --json")
    assert "Using the job that plan.json records" in err
    assert json.loads(out)["totals"] == pytest.approx(saved["totals"])
    out, err = run("score town.csv --today plan.json --depot Yard --json")
    assert "Using the job" not in err
    assert "vehicle" not in json.loads(out)["options"]


@pytest.mark.slow
def test_a_plan_from_today_is_checked_and_resumed_with_no_flags(run):
    flags = "--vehicle gritter --objective money --max-change 20% --lock Hill --tidy 1%"
    solved = run(f"solve town.csv --today ../examples/rounds.csv {flags} -o plan.json").out
    options = json.loads(Path("plan.json").read_text())["options"]
    asked = {"today": ["rounds.csv"], "max_change": 0.2, "lock": ["Hill"], "tidy": 0.01}
    assert {name: options[name] for name in asked} == asked
    Path("rounds.csv").unlink()
    assert run("check town.csv plan.json").out.splitlines()[1:] == solved.splitlines()[:-2]
    assert "\nHarbour " in run("solve town.csv --initial plan.json").out
    Path("town.csv").write_text(Path("town.csv").read_text() + "Yard,New,90,5,yes,no,New Road\n")
    assert "give it as --today" in run("solve town.csv --initial plan.json", 2).err
