"""The compiled machinery under the algorithms. Importing any module here imports numba."""
