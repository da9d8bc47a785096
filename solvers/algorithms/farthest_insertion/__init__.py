"""Farthest insertion."""
