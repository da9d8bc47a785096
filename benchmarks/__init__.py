"""Each module reruns one table of docs/benchmarks.md: `python -m benchmarks.NAME --help`."""
