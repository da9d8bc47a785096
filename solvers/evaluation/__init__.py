"""From a sequence to its numbers."""
