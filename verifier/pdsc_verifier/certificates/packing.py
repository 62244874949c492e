"""Whether the drones can fly some jobs by the target: by parity, or by trying every order."""

import itertools

import numpy as np

from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.jobs import Job, least_cost, least_work
from pdsc_verifier.certificates.watch import within
from pdsc_verifier.compiling import compiled

MOST_JOBS = 62
MOST_DRONES = 256
_MOST_DIFFERENCES = 80_000
_MOST_CHOICES = 5_000_000
_MEMORY_CELLS = 2**23


def cannot_fly(day: Day, jobs: list[Job], budget: int | None = None) -> bool:
    """With a `budget`, they may cost only so much more than their cheapest formations."""
    if not jobs or not all(jobs):
        return bool(jobs)
    if _fails_by_parity(day, jobs):
        return True
    within(len(jobs), MOST_JOBS, "jobs in a search of orders")
    within(day.drones, MOST_DRONES, "drones in a search of orders")
    jobs = sorted(jobs, key=_urgency)
    moves = np.array([(j, *way) for j, job in enumerate(jobs) for way in job])
    # Without needless waiting, each start is a release plus some flights.
    unit = max(int(np.gcd.reduce(moves[:, 2:4], axis=None)), 1)
    moves[:, 2:5] //= unit
    moves[:, 5] -= np.array([least_cost(job) for job in jobs])[moves[:, 0]]
    moves[:, 5] *= budget is not None
    work = np.array([least_work(job) // unit for job in jobs])
    # Of equal jobs, the earlier one goes first.
    waits = np.array([(j and job == jobs[j - 1]) << j >> 1 for j, job in enumerate(jobs)])
    failed = np.zeros((_MEMORY_CELLS // (day.drones + 2), day.drones + 2), np.int64)
    limits = day.flight_target // unit, budget or 0
    found = find_order(moves, work, waits, limits, failed, day.watch.over)
    day.watch.look()
    return not found


def cannot_fly_enough(day: Day, sites: np.ndarray, stays: np.ndarray, budget: int) -> bool:
    """Whichever of the sites stay, for no more than the budget. More that stay only help."""
    within(len(sites), MOST_JOBS, "jobs in a search of orders")
    prices, choices = stays[sites].tolist(), [(0, budget, list[int]())]
    for tried in itertools.count():
        if not choices:
            break
        day.watch.look()
        within(tried, _MOST_CHOICES, "ways to leave sites over")
        place, left, flown = choices.pop()
        if place < len(sites):
            choices.append((place + 1, left, [*flown, place]))
            if prices[place] <= left:
                choices.append((place + 1, left - prices[place], flown))
        elif all(prices[place] > left for place in flown):
            jobs = [job for place in flown for job in day.jobs[sites[place]]]
            if not cannot_fly(day, jobs):
                return False
    return True


def _urgency(job: Job) -> tuple[int, int, Job]:
    return max(time + deadline for _, time, _, deadline, _ in job), -least_work(job), job


def _longest_odd(job: Job) -> int:
    return max(size % 2 * time for size, time, *_ in job)


def _fails_by_parity(day: Day, jobs: list[Job]) -> bool:
    """Missions of odd size fall into two sets whose times differ by no more than the idle time."""
    slack = day.drones * day.flight_limit - sum(map(least_work, jobs))
    extra_work = {day.drones % 2 * day.flight_limit: 0}  # the least, for each difference
    left = sum(map(_longest_odd, jobs))  # no difference can shrink by more
    for job in sorted(jobs, key=_longest_odd, reverse=True):
        day.watch.look()
        left -= _longest_odd(job)
        before, extra_work = extra_work, {}
        for size, time, *_ in job:
            added = size * time - least_work(job)
            for difference, extra in before.items():
                for new in (difference + size % 2 * time, abs(difference - size % 2 * time)):
                    if extra + added <= extra_work.get(new, slack - max(new - left, 0)):
                        extra_work[new] = extra + added
        if len(extra_work) > _MOST_DIFFERENCES:
            return False
    return not extra_work


@compiled
def has_room(moves: np.ndarray, work: np.ndarray, left: int, free: np.ndarray, limit: int) -> bool:
    """Whether each job can still start, and their work fits the time that drones can still fill."""
    needed, shortest, in_time = 0, limit + 1, 0
    sums = before = 1  # as bits: the times under 63 that some of the jobs add up to
    for move in range(len(moves)):
        job, time = moves[move, 0], moves[move, 2]
        if left >> job & 1:
            if move == 0 or moves[move - 1, 0] != job:
                needed, before = needed + work[job], sums
            in_time |= (free[moves[move, 1] - 1] <= moves[move, 4]) << job
            shortest = min(shortest, time)
            sums |= before << time if time < 63 else 0
    for drone in range(len(free)):
        room = limit - free[drone]
        while room < 63 and not sums >> room & 1:
            room -= 1
        needed -= room if room >= shortest else 0
    return needed <= 0 and in_time == left


@compiled
def find_order(
    moves: np.ndarray,
    work: np.ndarray,
    waits: np.ndarray,
    limits: tuple[int, int],
    seen: np.ndarray,
    over: np.ndarray,
) -> bool:
    """Depth first. Each mission takes the drones that are free first, and waits for its window.

    No mission starts before the last one did. A state is when the drones are free, in order,
    the jobs that are left, as bits, and the budget that is left. One that was seen before
    led nowhere.
    """
    drones, (limit, budget) = seen.shape[1] - 2, limits
    states = np.zeros((len(work) + 1, drones + 2), np.int64)
    tried = np.zeros(len(work) + 1, np.int64)
    states[0, drones], states[0, drones + 1], depth = (1 << len(work)) - 1, budget, 0
    while 0 <= depth < len(work) and not over[0]:
        move, left = tried[depth], states[depth, drones]
        if move == len(moves):
            depth -= 1
            continue
        tried[depth] += 1
        job, size = moves[move, 0], moves[move, 1]
        start = max(states[depth, size - 1], moves[move, 3])
        end = start + moves[move, 2]
        budget = states[depth, drones + 1] - moves[move, 5]
        if not left >> job & 1 or left & waits[job] or start > moves[move, 4] or budget < 0:
            continue
        left, place = left ^ 1 << job, size
        code = left % 2**42  # a hash, which only chooses the slot
        for drone in range(drones):  # merge the drones that stay with those that come back at `end`
            stays = place < drones and (states[depth, place] < end or place == drone)
            states[depth + 1, drone] = max(states[depth, place], start) if stays else end
            place += stays
            code = (code * 1_000_003 + states[depth + 1, drone]) & 2**42 - 1
        states[depth + 1, drones], states[depth + 1, drones + 1] = left, budget
        if not has_room(moves, work, left, states[depth + 1, :drones], limit):
            continue
        slot, new = code % len(seen), left == 0
        for cell in range(drones + 2):
            new |= seen[slot, cell] != states[depth + 1, cell]
            seen[slot, cell] = states[depth + 1, cell]
        if new:
            depth += 1
            tried[depth] = 0
    return depth >= 0
