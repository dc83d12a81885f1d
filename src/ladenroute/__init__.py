"""Routes that serve every street of a network at the least load-dependent cost.

The names in `__all__` are the public interface. Modules below this one may change at any time.
"""

from ladenroute._version import __version__
from ladenroute.api.editor import Editor, Move
from ladenroute.api.instance import Instance
from ladenroute.api.job_file import JobFile
from ladenroute.api.reading import read, read_place, read_route
from ladenroute.api.result import Result
from ladenroute.api.solving import check, evaluate, score, solve
from ladenroute.experiments.generator import generate
from ladenroute.model.checker import Evaluation
from ladenroute.model.edge import Edge
from ladenroute.model.energy import Energy
from ladenroute.model.errors import InputError, LadenrouteError, RouteError, UnreachableError
from ladenroute.model.faults import Fault
from ladenroute.model.job_files import KeptPlan
from ladenroute.model.params import (
    AcoParams,
    AutoParams,
    ExactParams,
    GchParams,
    IlsParams,
    MaldParams,
    MilpParams,
    VnsParams,
)
from ladenroute.model.plan import Round, Trip
from ladenroute.model.route import Route, Step
from ladenroute.model.shortfall import Shortfall
from ladenroute.model.solution import Progress
from ladenroute.model.vehicle import Vehicle

__all__ = [
    "AcoParams",
    "AutoParams",
    "Edge",
    "Editor",
    "Energy",
    "Evaluation",
    "ExactParams",
    "Fault",
    "GchParams",
    "IlsParams",
    "InputError",
    "Instance",
    "JobFile",
    "KeptPlan",
    "LadenrouteError",
    "MaldParams",
    "MilpParams",
    "Move",
    "Progress",
    "Result",
    "Round",
    "Route",
    "RouteError",
    "Shortfall",
    "Step",
    "Trip",
    "UnreachableError",
    "Vehicle",
    "VnsParams",
    "__version__",
    "check",
    "evaluate",
    "generate",
    "read",
    "read_place",
    "read_route",
    "score",
    "solve",
]
