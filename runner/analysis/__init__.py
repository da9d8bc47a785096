"""From stored measures to figures. `results` and `report` read the store; the rest is pure."""
