"""A function object's revision, and its copy."""

import pickle
import random
import re
import subprocess
import sys
import textwrap
import threading
from functools import partial

import numpy as np
import pytest

from solvers import InputError
from solvers.external.objects.function_object import from_object

CELL = """
import dataclasses, enum, functools, re, typing
import numba
import numpy as np
from random import shuffle
from numpy.random import permutation
import solvers

WIDTH = 3
WORDS = {"mill", "tap", "drill", "ream"}
WEIGHTS = np.array([1.0, 2.0])
SHOP = solvers.Instance([{0}, {1}], 1)
PATTERN = re.compile("a+")

class Side(enum.Enum):
    LEFT = 10

class Pair(typing.NamedTuple):
    first: int = 11

@dataclasses.dataclass
class Scorer:
    bonus: int = 4

    @functools.cached_property
    def double(self):
        return self.bonus * 2

    @staticmethod
    def base():
        return 12

@functools.cache
def depth(n):
    return 5 if n == 0 else depth(n - 1)

@numba.njit
def fast(n):
    return n + 13

def make(offset):
    def solve(instance, rng, parameters, time_limit, scale=6, *, shift=7, extra=0):
        "Its docstring."
        class Local:
            size = 14
        if instance is None:
            return shuffle, permutation, fast, solvers.count_batch
        try:
            total = np.sum(WEIGHTS, axis=0) + len(WORDS) + SHOP.parts + len(PATTERN.pattern)
        except KeyError:
            total = 0
        total += Side.LEFT.value + Pair().first + Scorer().double + Scorer.base() + Local.size
        return total + WIDTH + depth(2) + offset + scale + shift + extra + ("x" in {"a", "b"})
    return solve

function = functools.partial(make(8), extra=9)
"""


def defined(*cells):
    namespace = {"__name__": "__main__"}
    for number, cell in enumerate(cells):
        exec(compile(textwrap.dedent(cell), f"cell-{number}", "exec"), namespace)
    return namespace["function"]


def revision(*cells):
    return from_object(defined(*cells)).revision


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("WIDTH = 3", "WIDTH = 3.0"),
        ('"ream"', '"bore"'),
        ("2.0]", "2.5]"),
        ("[{0}, {1}]", "[{1}, {0}]"),
        ('"a+"', '"b+"'),
        ("LEFT = 10", "LEFT = 0"),
        ("int = 11", "int = 0"),
        ("int = 4", "int = 0"),
        ("bonus * 2", "bonus + 2"),
        ("return 12", "return 0"),
        ("5 if", "0 if"),
        ("n + 13", "n - 13"),
        ("scale=6", "scale=0"),
        ("shift=7", "shift=0"),
        ("size = 14", "size = 0"),
        ("axis=0", "initial=0"),
        ("np.sum", "np.max"),
        ("KeyError", "OSError"),
        ("make(8)", "make(0)"),
        ("extra=9", "extra=0"),
        ("import shuffle", "import choice as shuffle"),
    ],
)
def test_the_revision_follows_all_that_the_function_uses(old, new):
    assert revision(CELL.replace(old, new)) != revision(CELL)


@pytest.mark.parametrize(
    "cells",
    [
        ["\n\n# moved down\n" + CELL.replace("        try:", "\n        # why\n        try:")],
        re.split(r"\n\n(?=\S)", CELL),
        [CELL.replace("Its docstring.", "Other words.")],
        [CELL, "UNUSED = 1"],
        [CELL, "function(*[1] * 4); fast(1); solvers.count_setups(SHOP, [0, 1]); shuffle([1, 2])"],
    ],
    ids=["lines", "cells", "docstring", "unused", "tried"],
)
def test_the_revision_ignores_what_cannot_change_a_result(cells):
    assert revision(*cells) == revision(CELL)


def test_a_second_launch_has_the_same_revision():
    function = defined(CELL, "function.keywords['extra'] = Scorer()")
    assert from_object(function).revision == from_object(function).revision


def test_another_process_has_the_same_revision_and_can_run_the_copy(tmp_path):
    function = defined(CELL)
    ours = from_object(function)
    script = f"""
import pickle, sys
print(pickle.load(sys.stdin.buffer).find()(1, 1, 1, 1))
{CELL}
from {from_object.__module__} import from_object
print(from_object(function).revision)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(ours))
    assert printed.decode().split() == [str(function(1, 1, 1, 1)), ours.revision]


def test_the_copy_draws_from_the_generators_that_a_job_seeds():
    shuffle, permutation, *_ = from_object(defined(CELL)).find()(None, 1, 1, 1)
    assert shuffle is random.shuffle
    assert permutation is np.random.permutation


@pytest.fixture
def helpers(tmp_path, monkeypatch):
    """Two modules of the user's that import each other."""
    file = tmp_path / "my_helpers.py"
    file.write_text("import my_others\nSIZE = 1\ndef size():\n    return SIZE\n")
    (tmp_path / "my_others.py").write_text("import my_helpers\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield file
    for name in ("my_helpers", "my_others"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize(
    "cell",
    [
        "import my_helpers; function = lambda *_: my_helpers.size()",
        "from my_helpers import size; function = lambda *_: size()",
    ],
)
def test_the_users_modules_count_as_they_are_in_memory(helpers, cell):
    before = from_object(defined(cell))
    sys.modules["my_helpers"].SIZE = 2
    after = from_object(defined(cell))
    assert (before.find()(), after.find()()) == (1, 2)
    assert before.revision != after.revision


def test_a_copied_module_shares_its_variables_with_its_functions(helpers):
    cell = "import my_helpers as h\ndef function(*_):\n    h.SIZE = 3\n    return h.size()"
    assert from_object(defined(cell)).find()() == 3
    assert sys.modules["my_helpers"].SIZE == 1


def test_a_module_that_the_function_imports_as_it_runs_counts_by_its_files(helpers):
    cell = "def function(*_):\n    import my_others"
    before = revision(cell)
    helpers.write_text("SIZE = 22")
    assert revision(cell) != before


class Annealer:
    def __call__(self, instance, rng, parameters, time_limit, depth=1, table=None):
        return range(instance.parts)


@pytest.mark.parametrize(
    ("function", "name"),
    [
        (lambda *_: [], "lambda"),
        (Annealer(), "Annealer"),
        (partial(Annealer(), depth=2, table=[1]), "Annealer(depth=2)"),
        (partial(Annealer(), depth=np.linspace(0, 1, 3)[1]), "Annealer(depth=0.5)"),
    ],
)
def test_the_name_is_the_functions_own(function, name):
    assert from_object(function).name == name


def test_a_function_with_other_arguments_is_refused():
    with pytest.raises(InputError, match=r"must take \(instance, rng, parameters, time_limit\)"):
        from_object(lambda instance: [])


def test_what_cannot_be_copied_is_refused():
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be copied to the worker.*lock"):
        from_object(lambda *_: lock)
