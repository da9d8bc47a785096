"""Grid files that several benchmarks launch."""

# Jobs of about 0.1 ms.
TINY = """
    algorithms = ["fi1", "fi2"]

    [instances]
    parts = 10
    tools = 10
    min_tools = 2
    max_tools = 4
    capacities = [4, 5, 6, 7]
    count = 25
"""
TINY_JOBS_PER_REPEAT = 1000

# One job a repeat, which lasts as long as its time limit.
LONG = """
    instances = { parts = 40, tools = 60, min_tools = 7, max_tools = 20, capacities = 20 }
    algorithms = "tempering"
"""
