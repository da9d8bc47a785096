"""Compile or load an instance's kernels. Stops, tool tables and large magazines have their own."""

from solvers.algorithms.examples import PLAIN_EXAMPLE, examples_like
from solvers.algorithms.spec import BuiltIn
from solvers.evaluation.measures import evaluate
from solvers.model.instance import Instance
from solvers.model.variant import Algorithm

_prepared: set[tuple[BuiltIn | None, Instance]] = set()


def is_prepared_for(algorithm: Algorithm, instance: Instance) -> bool:
    """A worker prepares for the plain example as it starts."""
    return all(
        example is PLAIN_EXAMPLE or (_built_in(algorithm), example) in _prepared
        for example in examples_like(instance)
    )


def prepare_for(algorithm: Algorithm, instance: Instance) -> None:
    """For the search and for the recount. It runs none of a user's code."""
    built_in = _built_in(algorithm)
    for example in examples_like(instance):
        if (built_in, example) not in _prepared:
            evaluate(example, range(example.parts))
            if built_in:
                built_in.prepare(example)
            _prepared.add((built_in, example))


def _built_in(algorithm: Algorithm) -> BuiltIn | None:
    return algorithm if isinstance(algorithm, BuiltIn) else None
