"""A customer as the drones see it. All is in whole units."""

from typing import NamedTuple


class Formation(NamedTuple):
    size: int
    time: int
    release: int  # the earliest and the latest start
    deadline: int
    cost: int

    def can_replace(self, larger: "Formation") -> bool:
        """Whether some of the larger one's drones could fly this one from the same start."""
        may_start = self.release <= larger.release and larger.deadline <= self.deadline
        return may_start and self.time <= larger.time and self.cost <= larger.cost

    @property
    def is_free(self) -> bool:
        """Whether it can go first, and then takes nothing from any other mission."""
        return self.time == self.release == self.cost == 0


Job = list[Formation]


def job_of(offers: list[list[int]], back_by: int) -> Job:
    """The formations that a plan may need, from each size's time, starts and cost."""
    job: Job = []
    for size, (time, release, deadline, cost) in enumerate(offers, 1):
        formation = Formation(size, time, release, min(deadline, back_by - time), cost)
        if release <= formation.deadline and not (job and job[-1].can_replace(formation)):
            job.append(formation)
    return job


def least_work(job: Job) -> int:
    return min(formation.size * formation.time for formation in job)


def least_cost(job: Job) -> int:
    return min((formation.cost for formation in job), default=0)
