"""A blank call with other types than the real one would have a kernel compiled in vain."""

from dataclasses import replace

import pytest

from ladenroute import generate, solve
from ladenroute.api.instance import parts_of
from ladenroute.jit.background import signature_of
from ladenroute.model.limits import FEW_PLACES
from ladenroute.search.precompilation import calls_across_trips, calls_for_one_trip
from ladenroute.sequence.posing import pose


def assert_all_are_in_use(calls):
    assert calls
    for call in calls:
        assert signature_of(call) in call[0].overloads, call[0].__name__


@pytest.mark.parametrize(("edges", "kernels"), [(100, 1), (400, 1), (3500, 3)])
def test_the_blank_calls_for_one_trip_have_the_types_of_the_real_ones(edges, kernels):
    instance = generate("streets", edges=edges)
    solve(instance, iterations=1, threads=2)
    calls = calls_for_one_trip(pose(*parts_of(instance), skip_unreachable=False), FEW_PLACES)
    assert_all_are_in_use(calls[-kernels:])  # Only districts call the first two from Python.


def test_the_blank_calls_across_trips_have_the_types_of_the_real_ones():
    instance = generate("streets", edges=60)
    solve(replace(instance, capacity=instance.total_demand / 3), iterations=1, threads=1)
    assert_all_are_in_use(calls_across_trips(pose(*parts_of(instance), skip_unreachable=False)))
