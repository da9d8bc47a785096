"""What to run: launch options, grids and grid files."""
