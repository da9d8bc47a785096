"""What a worker is told when it starts."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from solvers.model.variant import Algorithm

MAX_SLOTS = 1024


@dataclass(frozen=True)
class Settings:
    db: str = field(repr=False)
    broker: str = field(repr=False)
    slots: int
    algorithms: Mapping[tuple[str, str], Algorithm]  # by name and revision: all that it may run
    experiment: int | None = None  # an embedded worker serves only its launcher's

    @property
    def is_embedded(self) -> bool:
        return self.experiment is not None
