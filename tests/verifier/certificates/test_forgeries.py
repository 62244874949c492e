"""A forger chooses the units, and then uses all that the checker grants in them."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
from pdsc.solver.engines import crew, provers
from tests.support import subsets
from tests.support.certificates import accepted, proven
from tests.support.cheapest import dear_plan, least_cost, priced_days
from tests.support.data import SAMPLES
from tests.support.strategies import days, examples


@st.composite
def days_with_drops(draw):
    """In whole numbers. A larger formation may be slower and still drop its parcel sooner."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    customers, drones = rng.integers(2, 4), rng.integers(2, 4)
    lengths = rng.permutation([2, 6, 15])[:customers, None]
    flights = (lengths + rng.integers(0, 2, (customers, drones))).astype(float)
    drops = np.where(np.arange(drones) < drones - 1, flights, rng.integers(0, 2))
    latest = drops[:, 0] + rng.integers(-1, 2, customers)
    earliest = latest * (rng.random(customers) < rng.choice([0, 0, 0.5]))
    flights[rng.random(customers) < 0.5, :-1] = np.inf  # some need the whole fleet
    return pdsc.Instance(
        truck_times=rng.integers(0, 50, (customers + 1,) * 2),
        service_times=[0, *rng.integers(1, 3, customers) * rng.choice([0, 100, 100])],
        drones=drones,
        drone_times=flights,
        drop_times=drops,
        windows=[(0, rng.choice([np.inf, 40])), *zip(earliest, latest, strict=True)],
    )


def every_case(day, claim, tick, load_unit=1.0, cost_unit=None):
    """List all tours and split on each flight. In each case, blame the trucks, or else the drones.

    With one truck, and units that lose nothing, this proves every true bound on the makespan.
    """
    sites = day.customers + 1
    rows = [["cost", min(max(int(claim / cost_unit), 1), 2**50)]] if cost_unit else []
    paying = [[0], [1000]] if cost_unit else [[], []]

    def steps(flown, site):
        if site < sites:
            halves = steps(flown, site + 1) + steps([*flown, site], site + 1)
            return [["split", 0, site, site, 0], *halves]
        driving = ["sum", [-(2**30) * (v not in flown) for v in range(sites)], *paying, {}]
        rows.append(["packing", flown])
        return [driving, ["sum", [0] * sites, [len(rows) - 1], [1], {}], ["close"]]

    memory = [list(range(1, sites))] * sites
    listing = ["sum", [0] * sites, [], [], {"profit": 0, "memory": memory, "list": True}]
    units = {"tick": tick, "load_unit": load_unit, "cost_unit": cost_unit}
    return {key: unit for key, unit in units.items() if unit} | {
        "bound": claim if claim < math.inf else None,
        "sites": [[], *([site] for site in range(1, sites))],
        "kind": "routes",
        "directed": True,
        "steps": [listing, *steps([], 1)],
        "rows": rows,
    }


def extreme_units(amount):
    """In which this amount is all but the most that the checker takes, or is nothing at all."""
    amount = float(amount if 0 < amount < math.inf else 1)
    return [amount / (2**45 - 2**15), amount / 2**44, amount / 2**29, amount / 3, amount, 1, 1e15]


def above(best):
    return float(best * (1 + 1e-8) + 1e-8)


@pytest.mark.parametrize("name", ["forged-no-plan.json", "forged-optimal.json"])
def test_a_forgery_that_once_passed_is_rejected(name, command):
    status, output, _ = command("verify", SAMPLES / "wrong" / name, "--json")
    assert status == 1 and [v["kind"] for v in json.loads(output)["violations"]] == ["certificate"]


@given(days_with_drops())
def test_the_forger_can_prove_all_that_is_true(day):
    best = float(subsets.day_optimum(day))
    assert accepted(day, every_case(day, best, tick=1)) == best


@examples(2)
@given(days_with_drops() | days(most=3), st.integers(0, 2**32))
def test_no_units_prove_a_makespan_above_the_optimum(day, seed):
    rng, best = np.random.default_rng(seed), subsets.day_optimum(day)
    claims = {above(best): above(best), math.inf: day.opening_hours[0, 1]}
    for claim, span in claims.items() if best < math.inf else ():
        for tick in extreme_units(span):
            load_unit = [None, *extreme_units(day.truck_capacity or 1)[2:]][rng.integers(6)]
            assert accepted(day, every_case(day, claim, tick, load_unit)) is None


@given(priced_days(most=3), st.integers(0, 2**32))
def test_no_units_prove_a_cost_above_the_least(day, seed):
    rng, claim = np.random.default_rng(seed), above(least_cost(day))
    for cost_unit in extreme_units(claim) if claim < math.inf else ():
        tick = float(rng.choice(extreme_units(day.opening_hours[0, 1])))
        load_unit = [None, 1e-6, 1e15][rng.integers(3)]
        assert accepted(day, every_case(day, claim, tick, load_unit, cost_unit)) is None


@pytest.mark.parametrize("relax", [provers.shared_legs, provers.whole_tours])
@examples(0.4)
@given(days_with_drops() | days(fewest=2, most=4) | priced_days(2, 4), st.integers(0, 2**32))
def test_a_real_certificate_in_other_units_proves_no_more_than_the_optimum(relax, day, seed):
    rng, priced = np.random.default_rng(seed), day.objective == "cost"
    if (best := (least_cost if priced else subsets.day_optimum)(day)) == math.inf:
        return
    plan = dear_plan(day) if priced else None
    _, real = proven(day, lambda context: crew.branch_and_bound(context, relax, 0, 30), plan)
    for key in sorted(real.keys() & {"tick", "load_unit", "cost_unit"}):
        for unit in [*extreme_units(best), real[key] * rng.uniform(0.5, 2)]:
            assert accepted(day, real | {"bound": above(best), key: float(unit)}) is None
