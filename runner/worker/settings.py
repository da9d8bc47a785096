"""What a worker is told when it starts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from solvers.kinds import Whole
from solvers.model.variant import Algorithm

Runnable: TypeAlias = Mapping[tuple[str, str], Algorithm]  # by name and revision

SLOTS = Whole(1, 1024)


@dataclass(frozen=True)
class Settings:
    db: str = field(repr=False)
    broker: str = field(repr=False)
    slots: int
    algorithms: Runnable
    experiment: int | None = None  # an embedded worker serves only its launcher's

    @property
    def is_embedded(self) -> bool:
        return self.experiment is not None


def by_revision(algorithms: Iterable[Algorithm]) -> Runnable:
    return {(algorithm.name, algorithm.revision): algorithm for algorithm in algorithms}
