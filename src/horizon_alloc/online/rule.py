"""What the core asks of a built-in rule, so that it need know none of them by name."""

from typing import TYPE_CHECKING, Self

from horizon_alloc.online.policy import Policy
from horizon_alloc.online.schedule import Schedule

if TYPE_CHECKING:
    from horizon_alloc.online.policy_state import PolicyState
    from horizon_alloc.online.times import Calendar


class BuiltInRule:
    """A frozen dataclass of a user's settings. Its fields that compare are what is saved of it."""

    def _policy(self) -> Policy:
        """Return a new policy that follows these settings."""
        raise NotImplementedError

    def _set_up(self, state: "PolicyState") -> None:
        """Give that policy and its resources whatever they need before the first episode."""

    def _schedule(self) -> Schedule | None:
        """Return a schedule, if the rule has its own budget and takes no plan."""
        return None

    def _calendar(self) -> "Calendar | None":
        """Return what turns datetimes into `at`, if the rule has a period."""
        return None

    def _in_service(self, schedule: Schedule) -> Self:
        """Get ready to decide without delay, and return the settings for an allocator to keep."""
        return self
