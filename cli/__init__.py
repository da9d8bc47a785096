"""The `tlp-exp` command: options, and rendering. Heavy imports are late, so that `--help` is quick."""
