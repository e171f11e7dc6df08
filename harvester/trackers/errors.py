"""What can go wrong with a tracker. Each message names the cause and the remedy, and holds no secret."""

from config.errors import FaultcastError


class TrackerError(FaultcastError):
    retryable = False  # the same call may succeed later with nothing mended
    refusal = False  # the tracker turned down this one call, and may take others
    in_doubt = False  # the call may have been carried out


class RateLimited(TrackerError):  # noqa: N818
    """The quota is used up until `retry_at`, a Unix time."""

    retryable = True

    def __init__(self, message: str, retry_at: int = 0, gate: str | None = None) -> None:
        super().__init__(message)
        self.retry_at = retry_at
        self.gate = gate  # names the work that must wait with this; None if that is all work on the credentials


class Paused(RateLimited):
    """The request was not sent, as it would have passed a limit or used the reserve."""


class Unavailable(TrackerError):  # noqa: N818
    """No usable answer came."""

    retryable = True
    in_doubt = True


class Unauthorized(TrackerError):  # noqa: N818
    """The credentials are missing, wrong or expired."""


class Rejected(TrackerError):  # noqa: N818
    """The tracker understood the call and turned it down."""

    refusal = True


class Forbidden(Rejected):
    """The credentials lack a permission."""


class NotFound(Rejected):
    """It does not exist, or the credentials may not see it."""
