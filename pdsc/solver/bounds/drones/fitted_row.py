"""The work row that a set of sites breaks most, with lengths that an LP fits to it.

Put a price on each moment of the day, and let a flight's length be the least that so long a stretch
costs. One drone's flights take stretches that do not overlap, so these lengths are dual feasible.
"""

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.solver.bounds.drones.work import FULL, WorkRow, parts_by_size
from pdsc.solver.bounds.lp import Ending, LinearProgram, Lines
from pdsc.solver.reduction.problem import Problem

_MOST_STRETCHES = 5000


def fitted_row(problem: Problem, sites: Ints, target: int) -> WorkRow | None:
    formations, step = problem.formations, problem.formations.step(target)
    target = formations.limit(target)
    moments, in_time = target // step, formations.time <= target
    mine = np.flatnonzero(np.isin(formations.site, sites) & in_time)
    flights, flight_of = np.unique(formations.time[mine] // step, return_inverse=True)
    if not 0 < len(flights) * moments <= _MOST_STRETCHES:
        return None
    job_of = np.unique(formations.job[mine], return_inverse=True)[1]
    spent = _prices(moments, flights, flight_of, job_of, formations.size[mine])
    times, time_of = np.unique(formations.time[in_time] // step, return_inverse=True)
    shares = np.array([(spent[t:] - spent[: len(spent) - t]).min() for t in times.tolist()]) / FULL
    costs = np.zeros(len(in_time))
    costs[in_time] = formations.size[in_time] * shares[time_of] / problem.drones
    weights = np.where(problem.flyable(target), formations.site_costs(costs, target), 0)
    if weights[sites].sum() <= 1 + 1e-4:
        return None
    return WorkRow(weights, ["work", 1, None, parts_by_size(times * step, shares)])


def _prices(moments: int, flights: Ints, flight_of: Ints, job_of: Ints, sizes: Ints) -> Floats:
    """The price of the day up to each moment, in whole parts that rise from 0 to at most FULL.

    The columns are those prices, each flight's length, and each job's least area.
    """
    lengths, areas = moments + 1, moments + 1 + len(flights)
    rows = [((at, at + 1), (1, -1)) for at in range(moments)]  # each has a sum of at most 0
    stretches = [
        ((lengths + index, at, at + flight), (1, 1, -1))
        for index, flight in enumerate(flights.tolist())
        for at in range(moments - flight + 1 if flight else 0)
    ]
    ways = zip(job_of.tolist(), flight_of.tolist(), sizes.tolist(), strict=True)
    least = [((areas + job, lengths + flight), (1, -size)) for job, flight, size in ways]
    places, entries = zip(*rows, *stretches, *least, strict=True)
    costs = np.append(np.zeros(areas), -np.ones(job_of.max() + 1))
    upper = np.concatenate([np.ones(lengths), flights > 0, np.full(job_of.max() + 1, sizes.max())])
    lp = LinearProgram()
    lp.add_columns(costs, 0, upper, Lines.empty(len(costs)))
    starts = np.cumsum([0, *map(len, places)])[:-1]
    lp.add_rows(-np.inf, 0, Lines(starts, np.concatenate(places), np.concatenate(entries)))
    while (solution := lp.solve()).ending is Ending.PAUSED:
        pass
    prices = solution.values[:lengths] if solution.ending is Ending.OPTIMAL else np.zeros(lengths)
    return np.maximum.accumulate(np.rint(prices.clip(0, 1) * FULL))
