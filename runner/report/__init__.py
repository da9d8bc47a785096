"""From an analysis to tables, sentences and figures, in each format."""
