"""The question that every engine works on."""

from typing import NamedTuple


class Goal(NamedTuple):
    """Is there a plan that ends by the deadline, and costs at most the cutoff? Both are in ticks.

    The least makespan has no cutoff, and lowers the deadline. The least cost keeps the deadline,
    and lowers the cutoff. Meeting the goal gives a better plan, and
    refuting it proves the best one optimal.
    """

    deadline: int
    cutoff: int | None = None

    @property
    def target(self) -> int:
        """The one of the two that better plans lower, and of which bounds speak."""
        return self.deadline if self.cutoff is None else self.cutoff

    def at(self, target: int) -> "Goal":
        return Goal(target) if self.cutoff is None else Goal(self.deadline, target)
