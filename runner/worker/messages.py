"""What a slot and its executor say to each other."""

from typing import NamedTuple, TypeAlias

from solvers.external.revisions import EditedError
from solvers.model.instance import Instance
from solvers.model.solution import Outcome
from solvers.model.variant import Variant
from storage.claims import Failure


class Load(NamedTuple):
    """Run the file of the user's function, which is outside any job's time."""

    variant: Variant


class Run(NamedTuple):
    """Run jobs of one algorithm in turn. Only a built-in algorithm gets more than one.

    The reply is the answer of the last job that ran. Those before it are left in shared memory,
    since a reply to each would cost more than a short job does.
    """

    instance: Instance | None  # left out when it is that of the request before
    jobs: list[tuple[Variant, int]]  # each with its seed
    megabytes: int  # the limit of each


class Loaded(NamedTuple):
    reusable: bool  # whether the executor can run more than one job


Request: TypeAlias = Load | Run
Answer: TypeAlias = Loaded | Outcome | Failure | EditedError
