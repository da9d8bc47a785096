"""From stored results to figures. `results` reads the store; all the rest is pure functions."""
