"""The kinds of failure that a user is told about in words."""

from pathlib import Path


class FaultcastError(Exception):
    """A failure at run time. The message names the cause and the remedy, and holds no secret."""

    exit_code = 1


class InputError(FaultcastError):
    """Something that the user gave us cannot be used."""

    exit_code = 2


def concerns_all_scopes(error: Exception) -> bool:
    """Whether a failure, such as of the network or the disk, would meet a project's other scopes too.

    Bad input, a tracker's refusal of one call and a bug of ours concern only the scope that met them.
    """
    if isinstance(error, InputError) or getattr(error, "refusal", False):
        return False
    return isinstance(error, FaultcastError | OSError)


def explain_error(error: Exception) -> str:
    """Put an error in words. Only our own messages are known to hold no secret, so others give their kind and place."""
    import traceback

    if isinstance(error, FaultcastError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}{f': {error.filename}' if error.filename else ''}. Check the disk and data_dir."
    places = [f"{Path(frame.filename).name}:{frame.lineno}" for frame in traceback.extract_tb(error.__traceback__)]
    return f"An unexpected {type(error).__name__} in {' > '.join(places[-4:])}. Please report this as a bug."
