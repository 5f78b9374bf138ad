"""A policy with its numbers."""

from dataclasses import dataclass
from typing import Literal, get_args

from apps.methods.errors import InputError, require_positive

Policy = Literal["block", "age", "skip"]


@dataclass(frozen=True)
class Setting:
    """When PM is done. A failure is always repaired at once, and both make the part as good as new.

    block: on every date of a fixed calendar. age: when the part is `interval` old. skip: as block, but not
    on a date that comes less than `skip_window` after a failure. The paper calls the two PMI and TX.
    """

    policy: Policy
    interval: float
    skip_window: float = 0.0

    def __post_init__(self) -> None:
        if self.policy not in get_args(Policy):
            raise InputError("policy", f"must be block, age or skip, got {self.policy!r}")
        require_positive("interval", self.interval)
        if not 0 <= self.skip_window <= self.interval:
            allowed = f"from 0 to the interval ({self.interval})"
            raise InputError("skip_window", f"must be {allowed}, got {self.skip_window}")
        if self.skip_window and self.policy != "skip":
            raise InputError("skip_window", f"must be 0 under {self.policy}, got {self.skip_window}")

    @property
    def oldest_age(self) -> float:
        """No part gets older than this."""
        return self.interval + self.skip_window
