"""The built-in algorithms. Each module here imports numba, so `solvers.algorithms.registry` loads one only to run it."""
