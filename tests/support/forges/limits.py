"""GitHub's hourly and secondary rate limits, as it documents them, for one token."""

import math
from collections import deque
from dataclasses import dataclass, field


@dataclass
class GitHubLimits:
    """Set `forge.limits` to one to have it enforced. None turns a limit off."""

    hourly: int = 5000
    points_a_minute: int | None = 900  # a read is 1 point and a write 5, even a read that is answered with 304
    writes_a_minute: int | None = 80
    writes_an_hour: int | None = 500
    used: int = 0
    resets_at: float = 0
    _requests: deque = field(default_factory=deque)  # the times and points of the last minute
    _writes: deque = field(default_factory=deque)  # the times of the last hour

    def remaining(self, now):
        if now >= self.resets_at:
            self.used, self.resets_at = 0, math.ceil(now) + 3600
        return self.hourly - self.used

    def secondary_wait(self, now, is_write):
        """Count a request, or return the seconds for which it is refused."""
        while self._requests and self._requests[0][0] <= now - 60:
            self._requests.popleft()
        while self._writes and self._writes[0] <= now - 3600:
            self._writes.popleft()
        points = 5 if is_write else 1
        if self.points_a_minute and sum(spent for _, spent in self._requests) + points > self.points_a_minute:
            return 60
        if is_write and self.writes_a_minute and sum(at > now - 60 for at in self._writes) >= self.writes_a_minute:
            return 60
        if is_write and self.writes_an_hour and len(self._writes) >= self.writes_an_hour:
            return math.ceil(self._writes[0] + 3600 - now)
        if self.points_a_minute:
            self._requests.append((now, points))
        if is_write:
            self._writes.append(now)
        return 0
