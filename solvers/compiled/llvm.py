"""What `bits`, `lanes` and `memory` share to write LLVM code.

Each of their operations is a numba intrinsic: a function that is given the *types* of its
arguments, and returns its signature and an `emit` function. `emit` is given the arguments'
*values*, in the same order, and writes the instructions.
"""

from collections.abc import Callable
from typing import Any

import numba.core.cgutils
import numba.extending
from llvmlite import ir

BYTE = ir.IntType(8)
INT32 = ir.IntType(32)
INT64 = ir.IntType(64)

# numba's extension interface has no type annotations.
extending: Any = numba.extending
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic
_cgutils: Any = numba.core.cgutils


def address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, of: Any) -> Any:
    """A pointer to the array's item at a flat index, as a pointer to the LLVM type `of`."""
    first_item = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(first_item, [index]), of.as_pointer())


def call(builder: Any, name: str, returns: Any, arguments: list[Any]) -> Any:
    """Call one of LLVM's built-in functions."""
    kind = ir.FunctionType(returns, [argument.type for argument in arguments])
    return builder.call(_cgutils.get_or_insert_function(builder.module, kind, name), arguments)
