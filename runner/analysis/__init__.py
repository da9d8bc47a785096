"""From stored measures to figures. Only `results`, `pooling` and `report` read the store."""
