"""What a study knows of each fleet: on one day, and on all its days together."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pdsc.batch.cases import Fleet
from pdsc.batch.fleets import Range, fleet_ranges, makespan_ranges
from pdsc.batch.money import VehiclePrices, cheapest_run, daily_costs
from pdsc.batch.study import Record
from pdsc.instance import Instance, ShapeSource
from pdsc.instance.wording import brief_time, brief_value, unpaid_time


class About(NamedTuple):
    """What a study says of an instance, which it does not keep."""

    time_unit: str
    notes: tuple[str, ...]
    objective: str
    has_rates: bool
    shift: float
    streets: ShapeSource | None
    unpaid_time: str
    deadline: float | None
    deadline_clock: str | None

    @classmethod
    def of(cls, instance: Instance, deadline: float | None) -> "About":
        return cls(
            time_unit=instance.time_unit,
            notes=instance.notes,
            objective=instance.objective,
            has_rates=instance.has_rates,
            shift=float(instance.opening_hours[0, 1]),
            streets=instance._shape_source,
            unpaid_time=unpaid_time(instance),
            deadline=deadline,
            deadline_clock=None if deadline is None else instance.clock(deadline),
        )

    @property
    def last_return(self) -> float:
        return min(math.inf if self.deadline is None else self.deadline, self.shift)

    def time(self, value: float) -> str:
        return brief_time(self, value)

    def value(self, value: float, down: bool = False) -> str:
        """Of the objective."""
        return brief_value(self, self.objective, value, down)


@dataclass(frozen=True)
class Day:
    """Several days together have the longest day's `times`, and the mean of all else."""

    label: str
    about: About
    values: dict[Fleet, Range]  # of the objective
    times: dict[Fleet, Range]
    prices: VehiclePrices | None
    costs: dict[Fleet, Range]  # with the vehicles, if they have prices
    parts: Mapping[Fleet, Mapping[str, float]]
    left_over: Mapping[Fleet, int]  # customers, for each fleet with a run that leaves some
    records: Sequence[Record] = ()
    joined: Sequence["Day"] = field(default=())

    @classmethod
    def of(
        cls, label: str, about: About, runs: list[Record], prices: VehiclePrices | None
    ) -> "Day":
        leaving = sorted((run for run in runs if run.left_over), key=lambda run: -run.left_over)
        records = [run.for_everyone() for run in runs]
        times, last = makespan_ranges(records), about.last_return
        costs = daily_costs(records, times, last, prices, about.has_rates) if prices else {}
        parts = {f: run.cost_parts for f in costs if (run := cheapest_run(records, f, last))}
        left_over = {run.fleet: run.left_over for run in leaving}
        return cls(
            label, about, fleet_ranges(records), times, prices, costs, parts, left_over, runs
        )

    @classmethod
    def together(cls, label: str, days: Sequence["Day"]) -> "Day | None":
        """For the fleets that all have tried. None if the days cannot be compared."""
        fleets = [fleet for fleet in days[0].values if all(fleet in day.values for day in days)]
        kinds = {(day.about.time_unit, day.about.objective, day.about.has_rates) for day in days}
        if not fleets or len(kinds) > 1:
            return None
        # A time of day is further from an earlier start, so times count from the earliest.
        about = max((day.about for day in days), key=lambda about: about.deadline or 0)
        delays = [(about.deadline or 0) - (day.about.deadline or 0) for day in days]
        values, times, costs = {}, {}, {}
        for fleet in fleets:
            values[fleet] = _joined(statistics.fmean, [day.values[fleet] for day in days])
            later = [day.times[fleet].plus(wait) for day, wait in zip(days, delays, strict=True)]
            times[fleet] = _joined(max, later)
            if days[0].prices:
                costs[fleet] = _joined(statistics.fmean, [day.costs[fleet] for day in days])
        left_over = {f: n for f in fleets if (n := sum(day.left_over.get(f, 0) for day in days))}
        about = about._replace(notes=(), shift=max(day.about.shift for day in days))
        return cls(label, about, values, times, days[0].prices, costs, {}, left_over, (), days)

    @property
    def has_question(self) -> bool:
        return len(self.values) > 1 or self.about.deadline is not None or self.prices is not None

    def record_of(self, fleet: Fleet) -> Record | None:
        """The run whose plan stands for this fleet."""
        own = [r for r in self.records if r.fleet.within(fleet) and r.value < math.inf]
        own = [record for record in own if not record.left_over]
        if self.prices and self.about.has_rates:
            return cheapest_run(own, fleet, self.about.last_return)
        return min(own, key=lambda record: (record.value, record.fleet != fleet), default=None)


def _joined(join: Callable[[list[float]], float], ranges: list[Range]) -> Range:
    least, value = join([own.least for own in ranges]), join([own.value for own in ranges])
    bound = join([own.lower_bound for own in ranges])
    return Range(bound, value, least >= value, join([own.certified_bound for own in ranges]))
