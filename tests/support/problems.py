"""Between the public `Instance` and the `Problem` that methods see."""

from ladenroute import Instance
from ladenroute.api.instance import parts_of, shared_fields
from ladenroute.sequence import posing


def prepare(instance, **options):
    return posing.prepare(*parts_of(instance), **options)


def graph_of(instance):
    return posing.graph_of(*parts_of(instance))


def instance_in(problem):
    return Instance(
        **shared_fields(problem.network, Instance), **shared_fields(problem.job, Instance)
    )
