"""Which provers each kind of day takes."""

import pytest

import pdsc
from pdsc.solver.engines import line_up
from tests.support.strategies import context_for

NAMES = {prover: name for name, prover in vars(line_up).items() if type(prover) is line_up.Prover}
LOADS, WINDOWS, COST = {"truck_capacity": 60}, {"windows": 120}, {"objective": "cost"}
DAYS = {
    "one truck": (60, 1, {}, "LEG_TREE MODEL"),
    "two trucks": (60, 2, {}, "LEG_ROOT OWN_LEGS TOURS MODEL"),
    "five trucks": (60, 5, {}, "LEG_ROOT TOURS MODEL"),
    "one truck under windows": (60, 1, WINDOWS, "LEG_ROOT TOURS MODEL"),
    "one truck that reloads": (60, 1, LOADS, "LEG_TREE TRIPS MODEL"),
    "few customers, windows and reloads": (20, 2, LOADS | WINDOWS, "LEG_TREE TOURS MODEL"),
    "windows and reloads": (60, 2, LOADS | WINDOWS, "LEG_TREE TOURS TRIPS MODEL"),
    "the cost without a shift": (60, 4, COST, "LEG_TREE MODEL"),
    "the cost under windows": (60, 4, COST | WINDOWS, "LEG_TREE TOURS MODEL"),
    "a large day": (300, 4, {}, "FOREST LEG_ROOT TOURS"),
    "a large day with many trips": (400, 1, LOADS, "FOREST ASCENT LEG_TREE"),
    "a day past every LP": (1200, 4, {}, "FOREST"),
}


@pytest.mark.parametrize("kind", DAYS)
def test_a_day_takes_its_provers(kind):
    customers, trucks, rules, expected = DAYS[kind]
    day = pdsc.generate(customers, trucks=trucks, **{k: rules[k] for k in rules.keys() - COST})
    plan = None
    if "objective" in rules:
        day, plan = day.replace(**COST), pdsc.solve(day, model="none", iterations=500).plan
    seats = line_up.seats_for(line_up.Day(context_for(day, plan)))
    assert [NAMES[seat.prover] for seat in seats] == expected.split()
