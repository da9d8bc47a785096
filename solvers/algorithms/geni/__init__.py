"""Generalised insertion."""
