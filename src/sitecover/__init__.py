"""The library behind sitecover's Python models, and its command line."""

__version__ = "0.1.0"


class InputError(ValueError):
    """A fault in what the user gave. The message names the cause and is shown without a traceback."""
