"""Notes to the user that are no errors. A program receives them through the logger `tlp-exp`."""

import logging

LOGGER = logging.getLogger("tlp-exp")


def note(message: str) -> None:
    LOGGER.warning("%s", message)
