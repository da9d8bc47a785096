"""The problem and its solutions, as values."""
