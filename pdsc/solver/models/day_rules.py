"""Windows, loads and reloads in the cumulative model."""

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.models.builder import CpBuilder, Expression
from pdsc.solver.models.drones import Reader
from pdsc.solver.models.start import Start
from pdsc.solver.models.trucks import Legs
from pdsc.solver.reduction.problem import Problem


class TruckRules:
    """Each site has the time at which its truck is done, and the load delivered on its trip."""

    def __init__(
        self,
        builder: CpBuilder,
        problem: Problem,
        start: Start,
        legs: Legs,
        horizon: int,
        makespan: Expression,
    ) -> None:
        assert problem.rules
        rules, latest = problem.rules, problem.latest(horizon)
        sites = sorted({site for leg in legs for site in leg} - {0})
        done = {0: 0} | {
            v: builder.between(problem.from_depot[v], latest[v], start.arrivals.get(v), ("T", v))
            for v in sites
        }
        self.done: dict[int, Expression] = done
        self.reloads = {
            v: builder.boolean(v in start.reloaded, ("reload", v)) for v in sites if rules.reloads
        }
        loaded = rules.load.sum() > rules.capacity
        loads = {
            v: builder.between(rules.load[v], rules.capacity, start.loads.get(v), ("load", v))
            for v in (sites if loaded else ())
        }
        for (origin, site), used in legs.items():
            builder.check_time()
            leg, model = int(problem.times[origin, site]), builder.model
            if not site:  # the truck is home by the makespan
                builder.require_order(used, done[origin] + leg, makespan)
                continue
            direct, by_depot = [used], int(problem.by_depot[origin, site])
            least = min(leg, by_depot) if rules.reloads else leg
            builder.require_order(used, done[origin] + least, done[site])
            if rules.reloads and origin:  # it comes straight, or by way of the depot
                direct.append(~self.reloads[site])
                model.add(done[origin] + by_depot <= done[site]).only_enforce_if(
                    used, self.reloads[site]
                )
            if leg > least:
                model.add(done[origin] + leg <= done[site]).only_enforce_if(direct)
            if loaded and origin:  # and its load adds up along a trip
                model.add(loads[origin] + int(rules.load[site]) <= loads[site]).only_enforce_if(
                    direct
                )

    def with_reloads(self, tour: Ints, read: Reader) -> Ints:
        reloaded = [
            i
            for i, site in enumerate(tour.tolist())
            if i and self.reloads and read(self.reloads[site])
        ]
        return np.insert(tour, reloaded, 0)
