"""A fleet study in money: what each fleet costs a day, and which drones pay."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pdsc.basics.wording import money
from pdsc.batch.cases import Fleet
from pdsc.batch.fleets import Range, best_fleet, in_time, rivals_of
from pdsc.batch.study import Record

_MOST_RIVALS = 4


class VehiclePrices(NamedTuple):
    """For a day, whether the vehicle is used or not."""

    truck: float
    drone: float

    def of(self, fleet: Fleet) -> float:
        return fleet.trucks * self.truck + fleet.drones * self.drone


def daily_costs(
    records: list[Record],
    times: dict[Fleet, Range],
    deadline: float,
    prices: VehiclePrices,
    has_rates: bool,
) -> dict[Fleet, Range]:
    """The vehicles' prices and the cost of a plan that meets the deadline, or infinity."""
    costs = {}
    for fleet, known in times.items():
        cheapest = cheapest_run(records, fleet, deadline)
        most = (cheapest.cost or 0) * has_rates if cheapest else math.inf
        larger = [r for r in records if fleet.within(r.fleet) and r.objective == "cost"]
        least = max((r.proven_value for r in larger if has_rates), default=0.0)
        checked = max((r.certified_bound or 0 for r in larger if has_rates), default=0.0)
        if known.lower_bound > deadline or known.lower_bound == math.inf:
            least = math.inf
        if known.certified_bound > deadline or known.certified_bound == math.inf:
            checked = math.inf
        least = min(least, most)
        costs[fleet] = Range(least, most, least >= most, checked).plus(prices.of(fleet))
    return costs


def cheapest_run(records: Sequence[Record], fleet: Fleet, deadline: float) -> Record | None:
    """The one behind that cost. Of equals, the fleet's own."""
    timely = (r for r in records if r.fleet.within(fleet) and in_time(r.makespan, deadline))
    return min(timely, key=lambda run: (run.cost or 0, run.fleet != fleet), default=None)


def cheapest_fleet(
    costs: dict[Fleet, Range], parts: Mapping[Fleet, Mapping[str, float]], prices: VehiclePrices
) -> Iterator[str]:
    """For fleets that are all coupled, or all not."""
    if not (best := best_fleet(costs)):
        proven = all(known.lower_bound == math.inf for known in costs.values())
        yield f"  none of these fleets {'can (proven)' if proven else 'was found to (not proven)'}"
        return
    total = costs[best].value
    rivals = [f"{fleet} (from {_money(costs[fleet].least)})" for fleet in rivals_of(best, costs)]
    verdict = "not proven cheapest" if rivals else "proven cheapest of these"
    yield (
        f"  {best}: {_money(total)} a day, "
        f"of which {_money(total - prices.of(best))} to drive and fly ({verdict})"
    )
    if own := parts.get(best):
        yield f"  Of that: {', '.join(f'{part} {_money(paid)}' for part, paid in own.items())}."
    if rivals:
        more = f", or {len(rivals) - _MOST_RIVALS} more" * (len(rivals) > _MOST_RIVALS)
        named = ", ".join(rivals[:_MOST_RIVALS])
        yield f"  The gaps leave the choice open: {named}{more} may cost less."
    yield from _drones_worth(costs, prices, best.drones)


def _drones_worth(costs: dict[Fleet, Range], prices: VehiclePrices, chosen: int) -> Iterator[str]:
    """Each number of drones has its best number of trucks.

    Drones may pay only together, as a formation, so every other number of them is compared.
    """
    rest = {}  # all but the drones' price: at the least, and at the most
    for drones in {fleet.drones for fleet in costs}:
        own = [known for fleet, known in costs.items() if fleet.drones == drones]
        least, most = min(r.lower_bound for r in own), min(r.value for r in own)
        rest[drones] = least - drones * prices.drone, most - drones * prices.drone

    def saving(fewer: int, more: int, surely: bool) -> float:
        return max((rest[fewer][not surely] - rest[more][surely]) / (more - fewer), 0.0)

    if smaller := [drones for drones in rest if drones < chosen]:
        least, most = (min(saving(n, chosen, surely) for n in smaller) for surely in (True, False))
        if least == math.inf:
            yield "  With fewer drones, none of these fleets is back in time."
        else:
            yield f"  Its last drone stops paying at a price of {_between(least, most)}."
    if larger := [drones for drones in rest if drones > chosen]:
        least, most = (max(saving(chosen, n, surely) for n in larger) for surely in (True, False))
        if _money(most) == "0":
            yield "  A further drone saves nothing, so it pays at no price above 0."
        else:
            yield f"  A further drone stops paying at a price of {_between(least, most)}."
    else:
        yield "  To see at what price a further drone stops paying, try more with --drones."


def _between(least: float, most: float) -> str:
    if _money(least) == _money(most):
        return f"{_money(least)} a day"
    upper = "or more" if most == math.inf else f"to {_money(most)}"
    return f"{_money(least)} {upper} a day; the gaps leave that open"


def _money(amount: float) -> str:
    return money(round(amount, 2))
