"""Certificates made by hand, each of which breaks just one of the checker's rules."""

import ast
import itertools
import traceback
from pathlib import Path

import pytest

import pdsc_verifier
from pdsc_verifier import certificates
from pdsc_verifier.certificates import (
    LEFT_OVER,
    LimitError,
    RejectedError,
    Watch,
    certified_bound,
    watch,
)
from pdsc_verifier.world import World

# Three customers, 10 apart and 10 from the depot. One truck needs 40, and beside a drone that
# takes 7 for each, all is done by 20.
DAY = {
    "truck_times": [[10 * (a != b) for a in range(4)] for b in range(4)],
    "drone_times": [[7]] * 3,
    "trucks": 1,
    "drones": 1,
}
BASE = {"bound": 21, "tick": 1, "sites": [[], [1], [2], [3]], "directed": False}
LEGS = BASE | {"kind": "legs", "groups": 1, "anchors": [], "rows": [], "steps": [["close"]]}
ROUTES = LEGS | {"kind": "routes"}
FOREST = BASE | {"kind": "forest", "driving": 1, "flying": 1, "ends": []}
FOREST |= {"shift": [0] * 4, "degree": [0] * 4}
PRICING = {"profit": 0, "memory": [[]] * 4}
LISTING = ["sum", [0] * 4, [], [], PRICING | {"list": True}]


def steps(base, *listed):
    return base | {"steps": list(listed)}


def row(base, stated, *before, weight=1, copies=1):
    last = ["sum", [0] * 4, [0] * copies, [weight] * copies, PRICING]
    return steps(base, *before, last) | {"rows": [stated]}


def prizes(weights, **details):
    return steps(ROUTES, ["sum", weights, [], [], PRICING | details])


WRONG = {
    "an object with": [],
    "the bound must be from": {"bound": float("nan")},
    "its kind must be": BASE | {"kind": "trust"},
    "tick is too short": LEGS | {"tick": 1e-30},
    "the sites must be a list": LEGS | {"sites": 3},
    "the sites do not fit": LEGS | {"sites": []},
    "each customer once": LEGS | {"sites": [[], [1], [2], [2]]},
    "must be whole numbers": LEGS | {"sites": [[], [1], [2], [3.0]]},
    "must be a whole number": LEGS | {"groups": True},
    "every site can be served": BASE | {"kind": "single"},
    "cheapest tree fits": FOREST,
    "penalties must be from 0": FOREST | {"ends": [[1, 2, -9, -9]]},
    "not refuted": LEGS,
    "still open": steps(LEGS),
    "closed already": steps(LEGS, ["sum", [0, -1, 0, 0], [], [], {}], ["close"], ["close"])
    | {"bound": 1},
    "a sum, a split or a close": steps(LEGS, ["skip"]),
    "unknown site": steps(LEGS, ["split", 0, 1, 4, 0]),
    "each equation": steps(LEGS, ["sum", [0], [], [], {}]),
    "weights of rows must be from 0": row(LEGS, ["length", 0, 1], weight=-1),
    "too short": row(LEGS, ["length"]),
    "a proof by legs has": row(LEGS, ["triple", 0, 1, 2]),
    "does not part its root": row(LEGS, ["subtour", 0, [0, 1], 1]),
    "root must be from 1": row(LEGS, ["subtour", 0, [1], 0]),
    "a cut's set must be from 1": row(LEGS, ["passes", 0, [0, 1]]),
    "a row on passes must be a list of 3": row(LEGS, ["passes", 0, [1], 99]),
    "too many teeth": row(LEGS, ["halved", 0, [], [[[1], 1]] * 33, []]),
    "lifted sites must be from 1": row(LEGS, ["halved", 0, [], [], [0]]),
    "more than the whole": row(LEGS, ["work", 20, None, [[7, 27_721]]]),
    "can be flown in time": row(LEGS, ["packing", [1, 2]]),
    "each site": prizes([0]),
    "earns too much": prizes([0, -5, -5, -5], profit=4),
    "a walk earns too much": prizes([0, -5, -5, -5], profit=4, grade=3),
    "the grade must be from 1": prizes([0] * 4, grade=0),
    "can share a trip": row(LEGS, ["apart", 0, [1, 2], [1, 2]]) | {"bound": 31},
    "memory must be from 1": prizes([0] * 4, memory=[[0]] * 4),
    "too large": row(ROUTES, ["leg", 0, 1, -1], ["split", 0, 0, 1, 0], weight=2**32, copies=99),
    "no split behind it": row(ROUTES, ["leg", 0, 1, -1]),
    "before tours are listed": row(ROUTES, ["halved", 0, [], [], []]),
    "holds for listed tours": row(ROUTES, ["leg", 0, 1, 1], LISTING),
    "three sites": row(ROUTES, ["triple", 1, 2, 2], LISTING),
    "before the tours are listed": steps(ROUTES, ["split", 1, 1, 2, 0]),
    "two customers' sites": steps(ROUTES, LISTING, ["split", 1, 1, 1, 0]),
    "unknown layer": steps(ROUTES, ["split", 3, 1, 2, 0]),
    "does not speak of the makespan": LEGS | {"cost_unit": 1},
    "a cost that has no unit": row(LEGS, ["cost", 20]),
    "speaks of a cost": row(LEGS, ["dear", [1], 1, 20]),
}
WIDE = {"truck_times": [[1] * 19] * 19, "trucks": 3}
WIDE_SITES = {"sites": [[], *([site] for site in range(1, 19))]}
WRONG_FOR_WIDE = {
    "one for each truck": LEGS | WIDE_SITES | {"groups": 2},
    "memory is too long": prizes([0] * 19, memory=[list(range(1, 19))] * 19) | WIDE_SITES,
}
LOADED = DAY | {"weights": [0, 2, 2, 9], "truck_capacity": 3, "reload_time": 4}
RULED_LEGS, RULED_ROUTES = LEGS | {"load_unit": 1}, ROUTES | {"load_unit": 1}
WRONG_FOR_LOADED = {
    "each site is one customer": RULED_LEGS | {"sites": [[], [1, 2], [3]]},
    "too small for the capacity": RULED_LEGS | {"load_unit": 1e-9},
    "every reload must take the spare time": RULED_LEGS | {"spare": 5},
    "on the depot's side": row(RULED_LEGS, ["capacity", 0, [1], [1, 2]]),
    "must each fit a truck": row(RULED_ROUTES, ["capacity", 0, [1, 3], [1, 3]]),
    "a walk has no reloads": prizes([0] * 4, grade=1) | {"load_unit": 1},
    "only a trip can have": prizes([0] * 4, loads="clock") | {"load_unit": 1},
}
PRICED = DAY | {"objective": "cost"}
WRONG_FOR_PRICED = {
    "does not speak of the cost": LEGS,
    "unit of cost is too small": LEGS | {"cost_unit": 1e-30},
    "does not part its root from": row(ROUTES, ["subtour", 0, [1], 2]) | {"cost_unit": 1},
    "can be flown for less": row(LEGS, ["dear", [1, 2], 1, 20]) | {"cost_unit": 1},
    "no kind that holds": row(ROUTES, ["length", 0, 20]) | {"cost_unit": 1},
}
# By 8 no truck is back, and the drone flies one of the first two. So two are left over.
SHORT = DAY | {"objective": LEFT_OVER, "windows": [[0, 8]] + [[0, None]] * 3}
SHORT |= {"leave_over": True, "drone_times": [[7], [7], [None]]}
LEAVING = RULED_LEGS | {"bound": 2, "priority_unit": 1}
WRONG_FOR_SHORT = {
    "does not speak of the priority": LEAVING | {"cost_unit": 1},
    "needs a unit of load": LEGS | {"priority_unit": 1},
    "always a plan": LEAVING | {"bound": None},
    "unit of priority is too small": LEAVING | {"priority_unit": 1e-30},
    "count for too little": LEAVING | {"kind": "single"},
    "a forest leaves nobody": FOREST | LEAVING | {"kind": "forest"},
    "a packing row leaves nobody": row(LEAVING, ["packing", [1, 2]]),
    "cannot fly at all": row(LEAVING, ["dear", [1, 3], 1, 1]),
    "can be flown for less": row(LEAVING, ["dear", [1, 2], 2, 1]),
    "a relief must be from 0": row(LEAVING, ["work", 7, None, None, -1]),
}
CASES = [(SHORT, *case) for case in WRONG_FOR_SHORT.items()]
CASES += [(PRICED, *case) for case in WRONG_FOR_PRICED.items()]
CASES += [(LOADED, *case) for case in WRONG_FOR_LOADED.items()]
CASES += [(DAY, *case) for case in WRONG.items()] + [(WIDE, *c) for c in WRONG_FOR_WIDE.items()]


def rejection(day, certificate):
    with pytest.raises(RejectedError) as caught:
        certified_bound(World(day), certificate, Watch(), day.get("objective", "makespan"))
    return caught.value


@pytest.mark.parametrize(("day", "cause", "certificate"), CASES, ids=[case[1] for case in CASES])
def test_a_broken_rule_is_named(day, cause, certificate):
    assert cause in str(rejection(day, certificate))


def test_every_rule_has_a_case_that_fails_without_it():
    rules = {
        (path.name, call.lineno)
        for path in Path(certificates.__file__).parent.glob("*.py")
        for call in ast.walk(ast.parse(path.read_text()))
        if isinstance(call, ast.Call) and ast.unparse(call.func) in ("require", "RejectedError")
    }
    for day, _, certificate in CASES:
        error = rejection(day, certificate)
        for raised in filter(None, (error, error.__context__)):
            frames = traceback.extract_tb(raised.__traceback__)
            rules -= {(Path(frame.filename).name, frame.lineno) for frame in frames}
    assert rules == set()


def test_a_proof_by_hand_is_accepted():
    # By 19 no tour is back, so all three are flown, which the packing row rules out.
    refuting = ["sum", [0, -1000, -1000, -1000], [0], [2], PRICING]
    certificate = steps(ROUTES, refuting, ["close"]) | {"rows": [["packing", [1, 2, 3]]]}
    assert certified_bound(World(DAY), certificate | {"bound": 20}, Watch()) == 20
    assert "earns too much" in str(rejection(DAY, certificate))


def test_customers_that_are_no_twins_only_make_the_day_easier():
    # As one site, 1 and 2 may be passed twice, and the way to 3 is then short both ways.
    day = {"truck_times": [[0, 1, 50, 50], [50, 0, 50, 1], [1, 50, 0, 50], [50, 50, 1, 0]]}
    certificate = FOREST | {"sites": [[], [1, 2], [3]], "shift": [0] * 3, "degree": [0] * 3}
    assert "tree fits" in str(rejection(day, certificate | {"bound": 5}))


def test_an_enormous_certificate_is_refused():
    certificate = row(LEGS, ["subtour", 0, [1], 1], copies=20_001)
    plan = {"tours": [[0, 1, 2, 3, 0]], "missions": [], "makespan": 40, "certificate": certificate}
    with pytest.raises(pdsc_verifier.DocumentError, match="limit of 20,000 rows"):
        pdsc_verifier.check(DAY, plan)


def test_a_long_check_shows_progress_and_ends_at_its_limit(monkeypatch):
    monkeypatch.setattr(watch, "_REPORT_SECONDS", 0.0)
    endless, shares = steps(LEGS, *itertools.repeat(["sum", [0] * 4, [], [], {}], 10**6)), []
    with pytest.raises(LimitError, match="seconds"):
        certified_bound(World(DAY), endless, Watch(shares.append, lambda: len(shares) > 2))
    assert shares == sorted(shares) and shares[-1] < 1
