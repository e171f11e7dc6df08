"""The two kinds of failure that a user is told about in words."""


class FaultcastError(Exception):
    """A failure at run time. The message names the cause and the remedy, and holds no secret."""

    exit_code = 1


class InputError(FaultcastError):
    """Something that the user gave us cannot be used."""

    exit_code = 2
