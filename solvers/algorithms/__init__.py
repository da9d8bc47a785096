"""The built-in algorithms. Each module here imports numba, so `solvers.registry` loads one only to run it."""
