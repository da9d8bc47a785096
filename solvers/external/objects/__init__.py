"""A user's function given as an object, from a script or a notebook, in place of a file's name."""
