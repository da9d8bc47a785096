"""Launch an experiment and follow it, on a cluster or on the launcher's own worker."""
