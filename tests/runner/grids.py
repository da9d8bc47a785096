"""Grids that run a user's algorithm on one instance of five parts."""

ONE = "instances = { parts = 5, tools = 9, min_tools = 2, max_tools = 3, capacities = 3 }\n"
LAUNCH = ("launch", "--grid", "grid.toml", "--workers", 1)


def function_grid(lab, source, repeats=1, more=""):
    lab.write("mine.py", source)
    return lab.write("grid.toml", f"{ONE}repeats = {repeats}\nalgorithms = 'mine.py'\n{more}")


def program_grid(lab, script, repeats=1, more=""):
    lab.write("run.sh", script)
    entry = "{ name = 'mine', command = ['sh', 'run.sh', '{instance}'], pattern = 'order: (.*)' }"
    return lab.write("grid.toml", f"{ONE}repeats = {repeats}\nalgorithms = {entry}\n{more}")


def as_exported(sequence):
    return " ".join(str(part + 1) for part in sequence)
