"""What a worker is told when it starts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from runner.worker.allocation import Allocation
from solvers.kinds import Whole
from solvers.model.variant import Algorithm

if TYPE_CHECKING:
    from storage.backlog import Backlog

Runnable: TypeAlias = Mapping[tuple[str, str], Algorithm]  # by name and revision

SLOTS = Whole(1, 1024)


@dataclass(frozen=True)
class Settings:
    db: str = field(repr=False)
    broker: str = field(repr=False)
    slots: int
    algorithms: Runnable
    experiment: int | None = None  # an embedded worker serves only its launcher's
    allocation: Allocation = field(default_factory=Allocation)
    has_moved: Callable[[], bool] | None = None  # whether its cluster file names other URLs now

    @property
    def is_embedded(self) -> bool:
        return self.experiment is not None

    def can_run(self, backlog: "Backlog") -> bool:
        return (backlog.algorithm, backlog.revision) in self.algorithms


def by_revision(algorithms: Iterable[Algorithm]) -> Runnable:
    return {(algorithm.name, algorithm.revision): algorithm for algorithm in algorithms}
