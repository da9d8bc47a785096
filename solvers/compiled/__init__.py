"""The compiled machinery under the algorithms.

- `jit`: the decorators that compile a function.
- `cache`, `cache_key` and `turns`: the machine code on disk.
- `lanes` and `memory`: operations that numba lacks, written in LLVM with the help of `llvm`.
- `chance`: random numbers.
"""
