"""Nothing that the user has done is lost: by a wrong file, an undo, a second click or a kill."""

import os
import shutil
import stat
from contextlib import closing
from pathlib import Path

import pytest

from ladenroute import JobFile, check, read, read_route
from ladenroute.planner.saved_jobs import SavedJobs
from ladenroute.planner.work import Work

from support.maps import EXAMPLES
from support.page import download, expect, press, settle, solve, tab_to, type_in
from support.planner import serving

pytestmark = pytest.mark.slow


def work_of(planner):
    state = planner.state_when("idle")
    return state["job"], state["plans"], state["drawings"]


def test_a_wrong_file_or_the_same_map_again_leaves_the_job(visit, solved, tmp_path):
    town = (EXAMPLES / "town.osm").read_bytes()
    (tmp_path / "letter.pdf").write_bytes(b"%PDF-1.4\n\0\1\2" * 50)
    (tmp_path / "town.osm").write_bytes(town[: len(town) // 2])
    before, page = work_of(solved), visit(solved)
    for picker, name in (
        ("files", "letter.pdf"),
        ("files", "town.osm"),
        ("file-stops", "letter.pdf"),
    ):
        page.set_input_files(f"#{picker}", tmp_path / name)
        settle(page)
        expect(page.locator("#error")).to_contain_text(f"{name} was not opened, and the job is as")
        assert "/" not in page.locator("#error").inner_text()
        assert work_of(solved) == before
    saved = JobFile.open(download(page, "Save job", tmp_path), tmp_path / "out")
    assert (Path(saved.network).read_bytes(), len(saved.plans)) == (town, 1)

    page.set_input_files("#files", EXAMPLES / "town.osm")
    settle(page)
    expect(page.locator("#error")).to_be_hidden()
    assert work_of(solved) == before


def test_typed_figures_outlast_a_change_of_kind(visit, planner, tmp_path):
    planner.upload(EXAMPLES / "town.osm")
    page = visit(planner)
    page.get_by_label("Kind").select_option("refuse-truck")
    settle(page)
    type_in(page, "Payload", "4000")
    for kind in ("gritter", "", "refuse-truck"):
        page.get_by_label("Kind").select_option(kind)
        settle(page)
    expect(page.locator("#own-figures")).to_have_text("Your own: payload 4000 kg")
    assert read(download(page, "Save job", tmp_path)).vehicle.payload == 4000
    press(page, "Clear")
    assert planner.api("GET", "state")["job"]["options"]["vehicle"] == "refuse-truck"


def test_what_ifs_are_kept_compared_undone_and_saved(visit, solved, tmp_path):
    page = visit(solved, width=390)
    settle(page)
    first = page.locator("#plan-code").inner_text()
    type_in(page, "Vehicles", "2")
    solve(page)
    expect(page.locator("#parts li")).to_have_count(2)
    press(page, "Undo")
    expect(page.locator("#plan-code")).to_have_text(first)
    expect(page.locator("#parts li")).to_have_count(3)
    expect(page.locator("#outdated")).to_be_visible()
    press(page, "Redo")

    name = "<b>One truck fewer"
    tab_to(page, page.get_by_label("Name", exact=True))
    for text in ("Plan 1", name):
        page.keyboard.press("Control+a")
        page.keyboard.type(f"{text}\n")
        settle(page)
        assert page.locator("#about-name").is_visible() == (text == "Plan 1")
    tab_to(page, page.locator("#compare"), "Shift+Tab")
    page.keyboard.press("Enter")
    rows = page.locator("#side-by-side tr")
    expect(rows.first.locator("th")).to_have_text(["", "Plan 1", name])
    expect(rows.filter(has_text="Vehicles").first.locator("td")).to_have_text(["3", "2−1"])
    expect(rows.nth(-2).locator("> *")).to_have_text(["Vehicles", "3", "2"])
    money = rows.filter(has_text="Money").locator("td").all_inner_texts()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    tab_to(page, page.get_by_role("button", name="Show Plan 1"))
    page.keyboard.press("Enter")
    expect(page.locator("#plan-code")).to_have_text(first)
    press(page, "Go back to its settings")
    expect(page.get_by_label("Vehicles", exact=True)).to_have_value("3")

    job = JobFile.open(download(page, "Save job", tmp_path), tmp_path / "out")
    assert [plan.name for plan in job.plans] == ["Plan 1", name]
    for plan, text in zip(job.plans, money, strict=True):
        instance = JobFile(network=job.network, options=plan.options).read()
        assert f"{check(instance, read_route(plan.route, instance)):,.2f}" == text.split()[0]

    press(page, "Side by side")
    press(page, "Delete Plan 1")
    expect(page.locator("#plan-name")).to_have_value(name)
    press(page, "Undo")
    expect(page.locator("#plan-tab")).to_have_text("Plans (2)")


def test_a_second_stop_keeps_the_plan_and_a_further_search_what_was_known(visit, solved):
    solved.change(iterations=None, time_limit=3600)
    page = visit(solved)
    settle(page)
    before, code = solved.api("GET", "drawings/plan"), page.locator("#plan-code").inner_text()
    page.locator("#solve").click()
    expect(page.locator("#status")).to_contain_text("Searching")
    expect(page.locator("#earlier-files")).to_contain_text(f"the code {code}, from before")
    least = before["cost"] * (1 - before["gap"])
    assert min(point[3] for point in solved.api("GET", "state")["progress"]) >= least * (1 - 1e-9)
    page.evaluate("void (performance.now = () => 0)")
    page.locator("#solve").click()
    solved.api("POST", "stop")
    settle(page)
    page.evaluate("void (performance.now = () => 700)")
    page.locator("#solve").click()  # By now it would start another search.
    settle(page)
    expect(page.locator("#status")).to_have_text("Stopped, with the best plan so far.")
    after = solved.api("GET", "drawings/plan")
    assert after["cost"] <= before["cost"]
    assert after["cost"] * (1 - after["gap"]) >= least * (1 - 1e-9) > 0
    assert [plan["name"] for plan in solved.api("GET", "state")["plans"]] == ["Plan 1"]


def test_work_is_offered_again_after_a_kill_and_two_servers_keep_apart(visit, solved_job, tmp_path):
    jobs, env = tmp_path / "data" / "jobs", os.environ | {"TMPDIR": str(tmp_path)}
    shutil.copy(EXAMPLES / "town.osm", town := tmp_path / "town.osm")
    with (
        serving(solved_job, jobs=jobs, env=env) as first,
        serving(town, jobs=jobs, env=env) as second,
    ):
        first.upload(EXAMPLES / "bins.csv", role="stops")
        first.change(shift="8h")
        state, plan = first.state_when_saved(), first.api("GET", "drawings/plan")
        status, message, _ = second.ask("POST", f"/api/saved/{state['job']['savedAs']}")
        assert (status, b"open in another planner" in message) == (400, True)
        assert second.ask("DELETE", f"/api/saved/{state['job']['savedAs']}")[0] == 400
        first.process.kill()
        first.process.wait()
        if os.name == "posix":
            assert stat.S_IMODE(jobs.stat().st_mode) == 0o700

        page = visit(second)
        page.locator("#offer").get_by_role("button", name="Go on with town.osm").click()
        settle(page)
        assert second.api("GET", "state")["job"]["options"] == state["job"]["options"]
        assert second.api("GET", "drawings/plan") == plan
        expect(page.locator("#parts li")).to_have_count(3)
        assert dict(second.api("GET", "drawings/left_out")["facts"])["Stops"] == "356 to serve"

        press(page, "Jobs")
        press(page, "Start afresh")
        expect(page.locator("#empty")).to_contain_text("Drop a map here")
        expect(page.locator("#recent li")).to_contain_text(["Plan 1"])
        press(page, "Jobs")
        page.once("dialog", lambda question: question.accept())
        press(page, "Delete town.osm")
        expect(page.locator("#none-saved")).to_be_visible()
        assert not list(jobs.iterdir())
        page.close()


def test_saving_tells_of_a_fault_recovers_and_drops_unused_files(tmp_path):
    (root := tmp_path / "jobs").write_text("a file in the folder's place")
    files = [tmp_path / "server" / batch / "a.csv" for batch in ("one", "two", "three")]
    for file in files:
        file.parent.mkdir(parents=True)
        file.write_text(file.parent.name)
    work = Work(JobFile(network=files[0], options={"stops": files[1]}))
    with closing(SavedJobs(root, tmp_path / "server")) as saved:
        saved.save(work)
        assert (saved.listed(), saved.is_up_to_date, bool(saved.fault)) == ([], False, True)
        root.unlink()
        assert (len(saved.listed()), saved.is_up_to_date, saved.fault) == (1, True, None)
        saved.save(work.with_options({"today": [{"steps": []}, files[2]]}))
    assert sorted(file.read_text() for file in root.rglob("a.csv")) == ["one", "three"]
    (later := tmp_path / "later").mkdir()
    with closing(SavedJobs(root, later)) as saved:
        inline, file = saved.resume(work.id).job.options["today"]
    assert (inline, file, file.read_text()) == ({"steps": []}, later / "three" / "a.csv", "three")


def test_a_job_file_of_version_1_opens(planner):
    state = planner.upload(Path(__file__).parents[1] / "stored" / "job-1.ladenjob")
    assert (state["job"]["name"], state["error"], state["plans"]) == ("lanes.csv", None, [])


def test_a_plan_that_does_not_fit_its_job_says_so_and_the_job_stays(solved_job, planner, tmp_path):
    job = JobFile.open(solved_job, tmp_path / "out")
    (plan,) = job.plans
    for text in (Path(plan.route).read_text().replace('"service": true', '"service": false'), "[]"):
        Path(plan.route).write_text(text)
        job.write(tmp_path / "j.ladenjob")
        state = planner.upload(tmp_path / "j.ladenjob")
        assert (state["error"], state["planError"][:8]) == (None, "The plan")
        assert planner.ask("GET", "/api/outputs/json")[0] == 400
        assert planner.api("GET", "comparison")["settings"] == []
