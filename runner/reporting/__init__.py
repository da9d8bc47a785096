"""From an analysis to tables, sentences and figures, in each format.

Every command imports this package, so it imports nothing itself.
"""
