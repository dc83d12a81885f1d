"""Today's rounds, from any of the files that may give them."""

from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.options import TodayOptions
from ladenroute.model.today import Today


def read_today(options: TodayOptions, network: Network, job: Job) -> Today:
    (today,) = options.today
    assert isinstance(today, Today)
    return today
