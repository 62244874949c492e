"""A dispatcher's day in the cumulative model: which truck takes a tour, and its paid waiting."""

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.models.builder import CpBuilder, Expression
from pdsc.solver.models.day_rules import TruckRules
from pdsc.solver.models.drones import Reader
from pdsc.solver.models.start import Start
from pdsc.solver.models.trucks import Legs
from pdsc.solver.reduction.problem import Problem, Reduction
from pdsc_heuristics.data import NEVER

# Moments are rounded down to ticks, and so are the three parts of a way by the depot. Between
# them, a truck may seem to wait by less than this.
_ROUNDING_TICKS = 4


class _Way(NamedTuple):
    """To a site. Without waiting, the truck would be done there at `arrival`."""

    switches: list[Expression]
    arrival: Expression
    least_wait: int
    hinted_wait: int


class Duties:
    """Trucks that are ready at the same time and cost the same are one *kind*."""

    def __init__(
        self, builder: CpBuilder, problem: Problem, start: Start, legs: Legs, rules: TruckRules
    ) -> None:
        dispatch = problem.dispatch
        assert dispatch
        self._builder, self._problem, self._start = builder, problem, start
        self._dispatch, self._legs, self._rules = dispatch, legs, rules
        traits = np.column_stack(
            [dispatch.trucks_ready, dispatch.trucks_leave_by, dispatch.call_out]
        )
        by_kind = groupby(range(problem.trucks), lambda truck: traits[truck].tolist())
        self._kinds = [list(trucks) for _, trucks in by_kind]
        self._begins: list[dict[int, Expression]] = []  # for each kind, with each site
        firsts = [site for origin, site in legs if not origin]
        for trucks in self._kinds:
            hinted, ready = set(map(start.firsts.get, trucks)), dispatch.trucks_ready[trucks[0]]
            own = {v: builder.boolean(v in hinted, ("begins", trucks[0], v)) for v in firsts}
            builder.require(builder.total(own.values()) <= len(trucks))
            for site, begins in own.items():
                builder.require_order(begins, int(ready + problem.times[0, site]), rules.done[site])
            self._begins.append(own)
        for site in firsts:
            builder.require(builder.total(own[site] for own in self._begins) == legs[0, site])

    def by_truck(self, tours: list[Ints], read: Reader) -> list[Ints]:
        ordered: list[Ints] = []
        for trucks, begins in zip(self._kinds, self._begins, strict=True):
            own = [tour for tour in tours if read(begins[int(tour[0])])]
            ordered += own + [np.zeros(0, np.int64)] * (len(trucks) - len(own))
        return ordered

    def fare(self, reduction: Reduction) -> Expression:
        """What the trucks cost beyond their legs."""
        terms = [
            int(self._dispatch.call_out[trucks[0]]) * self._builder.total(begins.values())
            for trucks, begins in zip(self._kinds, self._begins, strict=True)
        ]
        return self._builder.total(terms + (self._wages(reduction) if self._dispatch.wage else []))

    def _wages(self, reduction: Reduction) -> list[Expression]:
        """Waiting is counted in whole blocks of ticks, of which each has a whole fare."""
        builder, wage, done = self._builder, self._dispatch.wage, self._rules.done
        fare, block = (round(wage), 1) if wage >= 1 else (1, round(1 / wage))
        free = block - 1 + (0 if reduction.scale.exact else _ROUNDING_TICKS)
        most = min(reduction.horizon // block, reduction.objective_scale.horizon_ticks // fare + 1)
        wages = []
        for site, ways in self._ways_in().items() if most else ():
            hint = max((way.hinted_wait - free + block - 1) // block for way in ways)
            blocks = builder.amount(most, max(hint, 0), ("waits", site))
            for way in ways:
                builder.check_time()
                paid = block * blocks + free >= done[site] - way.arrival
                builder.model.add(paid).only_enforce_if(way.switches)
            forced = {
                way.switches[0].index: way for way in sorted(ways, key=lambda w: -w.least_wait)
            }
            least = [max(way.least_wait - free, 0) // block for way in forced.values()]
            builder.require(
                blocks >= builder.duration(least, (w.switches[0] for w in forced.values()))
            )
            wages.append(fare * blocks)
        return wages

    def _ways_in(self) -> dict[int, list[_Way]]:
        """Those after which waiting is paid."""
        problem, start, rules, ways = self._problem, self._start, self._rules, defaultdict(list)
        assert problem.rules
        opens, closes, driven = problem.rules.opens, problem.rules.closes, set().union(*start.legs)
        for (origin, site), used in self._legs.items():
            choices = [(False, [used], problem.times)]
            if site in rules.reloads:
                choices = [(False, [used, ~rules.reloads[site]], problem.times)]
                choices.append((True, [used, rules.reloads[site]], problem.by_depot))
            for reloads, switches, times in choices if origin and site else ():
                leg, hint = int(times[origin, site]), 0
                if (origin, site) in driven and reloads == (site in start.reloaded):
                    hint = start.arrivals[site] - start.arrivals[origin] - leg
                least = int(opens[site] - closes[origin]) - leg
                ways[site].append(_Way(switches, rules.done[origin] + leg, least, hint))
        for trucks, begins in zip(self._kinds, self._begins, strict=True):
            if (paid_from := int(self._dispatch.trucks_leave_by[trucks[0]])) < NEVER:
                for site, switch in begins.items():
                    arrival = paid_from + int(problem.times[0, site])
                    is_hinted = site in map(start.firsts.get, trucks)
                    hint = start.arrivals[site] - arrival if is_hinted else 0
                    ways[site].append(_Way([switch], arrival, int(opens[site]) - arrival, hint))
        return ways
