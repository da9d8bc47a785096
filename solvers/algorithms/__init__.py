"""The built-in algorithms.

Each folder declares its algorithms in `__init__.py`, which is quick to import, and has their code
in `run.py`, which needs numba. `registry` lists them.
"""
