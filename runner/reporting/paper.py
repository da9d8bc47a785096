"""Which of an experiment's variants the paper ran."""

from runner.reference import InstanceType, Published, paper
from solvers.algorithms.registry import BUILT_IN, built_in_of
from solvers.model.variant import Variant

UNPUBLISHED = Published(deviation_percent=None, seconds=None)


def paper_figures(variant: Variant, kind: InstanceType | None = None) -> Published:
    """The paper's figures if it ran exactly this variant, and otherwise UNPUBLISHED."""
    algorithm = built_in_of(variant.algorithm, variant.revision)
    if algorithm is None or variant != algorithm.variant(variant.distance, {}, None):
        return UNPUBLISHED
    return paper().get((kind, variant.algorithm, variant.distance), UNPUBLISHED)


def is_papers_choice(variant: Variant) -> bool:
    """Whether the paper ran it, and found its distance the best for the algorithm."""
    if paper_figures(variant) == UNPUBLISHED:
        return False
    return variant.distance == BUILT_IN[variant.algorithm].default_distance


def paper_types() -> set[InstanceType]:
    return {kind for kind, _, _ in paper() if kind}
