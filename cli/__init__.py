"""The `tlp-exp` command. Commands import heavy libraries themselves, so --help is quick."""
