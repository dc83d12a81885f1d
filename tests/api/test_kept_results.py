import json
from dataclasses import replace

import pytest

from ladenroute import read, solve
from ladenroute.api.kept_results import keep, restored, with_what_was_known
from ladenroute.api.result import solution_of
from ladenroute.writers.report import report_of

from support.blocks import write_blocks
from support.maps import EXAMPLES

QUICK = {"iterations": 1, "threads": 1}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["trips", "week", "today"])
def test_a_kept_result_reports_the_same(tmp_path, kind):
    (fleet := tmp_path / "fleet.csv").write_text("name,preset,count,start\nvan,gritter,2,07:00\n")
    (today := tmp_path / "today.csv").write_text("street,round\nS12,A\nS23,A\nS45,B\nS56,B\n")
    options, search = {
        "trips": ({"vehicle": "refuse-truck:payload=300", "objective": "money"}, {}),
        "week": ({"fleet": fleet, "days": "Mon,Tue"}, {"tidy": "2%"}),
        "today": ({"vehicle": "gritter", "objective": "money"}, {"today": [today]}),
    }[kind]
    instance = read(write_blocks(tmp_path), **options)
    result = solve(instance, **QUICK, **search)
    keep(result, tmp_path / "kept.json")
    again = restored(tmp_path / "kept.json", instance, search)
    assert report_of(solution_of(again)) == report_of(solution_of(result))
    assert json.dumps(again.to_dict()) == json.dumps(result.to_dict())


@pytest.mark.slow
def test_a_further_search_keeps_the_bound_and_the_measure_of_the_saving(tmp_path):
    instance = read(EXAMPLES / "town.osm", vehicle="gritter", objective="energy")
    first = solve(instance, **QUICK)
    keep(first, tmp_path / "kept.json")
    earlier = restored(tmp_path / "kept.json", instance, {})
    assert first.energy.shortest_tour_used is not None
    stopped = replace(first, lower_bound=0.0, shortest_tour=None, stop_reason="interrupted")
    further = with_what_was_known(stopped, earlier)
    assert (further.gap, further.energy) == (first.gap, first.energy)
