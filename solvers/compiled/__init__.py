"""The compiled machinery under the algorithms.

- `jit`: the decorators that compile a function. `pipelines` makes that quicker.
- `cache`, `cache_key` and `turns`: the machine code on disk.
- `bits`, `lanes` and `memory`: operations that numba lacks, written with the help of `llvm`.
- `chance`: random numbers.
"""
