"""What compiled code does, apart from where and how its source was laid out."""

import dis
import inspect
from bisect import bisect_left
from collections.abc import Iterator
from types import CodeType

_PADDING = {"NOP", "EXTENDED_ARG", "PUSH_NULL"}
_GLOBAL_ACCESS = {"LOAD_GLOBAL", "LOAD_NAME", "STORE_GLOBAL", "DELETE_GLOBAL"}
_NAMING = {*dis.hasname, *dis.haslocal, *dis.hasfree}
_JUMPING = {*dis.hasjrel, *dis.hasjabs}
# Other flags tell of the surroundings, such as a `from __future__` in an earlier cell.
_OWN_FLAGS = (
    inspect.CO_VARARGS | inspect.CO_VARKEYWORDS | inspect.CO_GENERATOR | inspect.CO_COROUTINE
)


def essence(code: CodeType) -> tuple[object, ...]:
    """Its signature, steps and exception handlers, without lines, file or docstring."""
    bytecode = dis.Bytecode(code)
    kept = [step for step in bytecode if step.opname not in _PADDING]
    offsets = [step.offset for step in kept]
    steps: list[tuple[str, object]] = []
    for step in kept:
        if (step.opname, step.argval) == ("STORE_NAME", "__firstlineno__"):
            steps.pop()  # since Python 3.13 the body of a class records its line
        elif step.opcode in _JUMPING:
            steps.append((step.opname, bisect_left(offsets, step.argval)))
        else:
            # `np.sum(x)` compiles to one or the other, by whether the same cell imports np.
            steps.append((step.opname.replace("LOAD_METHOD", "LOAD_ATTR"), _argument(code, step)))
    handlers = [
        [bisect_left(offsets, offset) for offset in (entry.start, entry.end, entry.target)]
        for entry in bytecode.exception_entries  # type: ignore[attr-defined]
    ]
    arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    return arguments, code.co_flags & _OWN_FLAGS, code.co_varnames, steps, handlers


def global_names(code: CodeType) -> set[str]:
    return {step.argval for step in _all_steps(code) if step.opname in _GLOBAL_ACCESS}


def imported_packages(code: CodeType, own_package: str) -> set[str]:
    """The top-level names of what it imports as it runs."""
    steps = [step for step in _all_steps(code) if step.opname not in _PADDING]
    found = set()
    for index, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            leading_dots = steps[index - 2].argval
            found.add((own_package if leading_dots else step.argval).partition(".")[0])
    return found - {""}


def _argument(code: CodeType, step: dis.Instruction) -> object:
    if step.arg is not None and step.opcode in dis.hasconst:
        return code.co_consts[step.arg]
    return step.argval if step.opcode in _NAMING else step.arg


def _all_steps(code: CodeType) -> Iterator[dis.Instruction]:
    """With those of the functions and classes inside it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _all_steps(constant)
