"""The error that the science raises when the data cannot give an answer."""


class Undetermined(ValueError):
    """The data cannot determine what was asked for; the message says why."""
