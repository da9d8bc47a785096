"""Each module reruns a table of the docs: `python -m benchmarks.NAME --help`."""
