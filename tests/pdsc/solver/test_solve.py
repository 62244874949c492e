"""Every engine against exhaustive search, and what `solve` promises."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba.core import event

import pdsc
from pdsc.solver.compiling.notice import on_first_compilation
from pdsc.solver.engines import provers
from pdsc.solver.incumbent import Context
from pdsc_heuristics.data import Draft
from tests.support import plain_checker
from tests.support.data import DATA, SAMPLES, needs_data
from tests.support.exhaustive import optimum
from tests.support.strategies import examples, instances

EXACT = ["auto", "cumulative", "cp1", "cp2", "cp3", "milp"]


def assert_sound(instance, result, best):
    assert pdsc.verify(instance, result) == []
    assert plain_checker.is_valid(instance, result.plan.to_document())
    assert result.lower_bound <= best * (1 + 1e-12)
    assert result.makespan >= best * (1 - 1e-12)


@pytest.mark.parametrize("warm_start", ["rnr", "none"])
@pytest.mark.parametrize("model", EXACT)
@examples(0.5)
@given(data=st.data())
def test_every_model_finds_and_proves_the_optimum(model, warm_start, data):
    instance = data.draw(
        instances(most=4 if model == "milp" else 5, most_trucks=1 if model == "cp1" else 3)
    )
    # One iteration leaves the proof, and most of the finding, to the model.
    result = pdsc.solve(
        instance,
        model=model,
        warm_start=warm_start,
        iterations=1,
        workers=1,
        valid_inequality=data.draw(st.booleans()),
    )
    best = optimum(instance)
    assert_sound(instance, result, best)
    assert result.status == "optimal"
    assert result.makespan == pytest.approx(best, rel=1e-5)


@given(instances(), st.integers(1, 3))
def test_the_search_is_never_below_the_optimum(instance, workers):
    result = pdsc.solve(instance, model="none", iterations=300, workers=workers)
    assert_sound(instance, result, optimum(instance))


@examples(0.4)
@given(instances(most=7), st.randoms(use_true_random=False))
def test_relabelling_customers_changes_nothing(instance, random):
    order = [0, *random.sample(range(1, instance.customers + 1), instance.customers)]
    shuffled = instance.replace(
        truck_times=instance.truck_times[np.ix_(order, order)],
        drone_times=instance.drone_times[np.array(order[1:], int) - 1],
        service_times=None if instance.service_times is None else instance.service_times[order],
    )
    assert pdsc.solve(shuffled).makespan == pytest.approx(pdsc.solve(instance).makespan, rel=1e-5)


@examples(0.4)
@given(instances(most=7), st.sampled_from([1e-7, 1 / 60, np.pi, 60, 1e6]))
def test_scaling_all_times_scales_the_optimum(instance, factor):
    scaled = instance.replace(
        truck_times=instance.truck_times * factor,
        drone_times=instance.drone_times * factor,
        service_times=None if instance.service_times is None else instance.service_times * factor,
    )
    result = pdsc.solve(scaled)
    assert result.status == "optimal"
    assert result.makespan == pytest.approx(factor * pdsc.solve(instance).makespan, rel=1e-5)


@examples(0.4)
@given(instances(most=7))
def test_one_more_vehicle_never_hurts(instance):
    makespan = pdsc.solve(instance).makespan * (1 + 1e-5)
    assert pdsc.solve(instance.replace(trucks=instance.trucks + 1)).makespan <= makespan
    assert pdsc.solve(instance.replace(drones=instance.drones + 1)).makespan <= makespan


def test_the_result_tells_its_story(three):
    result = pdsc.solve(three)
    assert (result.makespan, result.lower_bound, result.gap, result.status) == (
        13,
        13,
        0,
        "optimal",
    )
    assert result.plan.missions == (pdsc.Mission(3, (0, 1), 0, 11),)
    assert result.run["found_by"] and result.run["proved_by"]
    assert result.run["history"][-1][1:] == [13, 13]


def test_a_shortcut_is_used_twice_although_its_two_customers_share_a_place():
    # Customers 1 and 2 are one place, and the only quick way both to customer 3 and back.
    times = [[0, 1, 1, 50], [1, 0, 0, 1], [1, 0, 0, 1], [50, 1, 1, 0]]
    assert pdsc.solve(pdsc.Instance(truck_times=times)).makespan == 4


def test_a_cold_model_has_room_for_a_plan_at_the_horizon_on_the_finest_scale():
    # Legs of no time give no hint of the makespan, so ticks are tiny, and rounding shows.
    times = [[0, 14, 14, 4], [14, 0, 0, 0], [14, 0, 0, 0], [4, 0, 0, 0]]
    instance = pdsc.Instance(
        truck_times=times, drones=1, drone_times=[[22.76891204], [23.90265156], [np.pi]]
    )
    assert pdsc.solve(instance, model="cumulative", warm_start="none").makespan == 18


def test_large_whole_times_are_proven_exactly():
    times = 10**8 + np.random.default_rng(1).integers(0, 9, (6, 6))
    instance = pdsc.Instance(truck_times=times, trucks=2)
    result = pdsc.solve(instance)
    assert result.makespan == result.lower_bound == optimum(instance)


def test_seed_iterations_and_workers_fix_the_plan():
    instance = pdsc.generate(120, trucks=2, seed=3)
    plans = [
        pdsc.solve(instance, model="none", iterations=6000, workers=3, seed=s).plan
        for s in (1, 1, 1, 2)
    ]
    assert plans[0] == plans[1] == plans[2] != plans[3]


@pytest.mark.parametrize("model", ["none", "auto", "cumulative", "cp2", "cp3", "milp"])
def test_a_result_is_never_worse_than_its_warm_start(model, folder):
    instance = pdsc.generate(40, trucks=2, seed=1)
    start = pdsc.solve(instance, model="none", iterations=3000)
    start.write("start.json")
    assert (
        pdsc.solve(instance, model=model, warm_start="start.json", time_limit=0.2).makespan
        <= start.makespan
    )


def test_an_invalid_warm_start_is_refused(three):
    with pytest.raises(pdsc.InputError, match="customer 3 is not served"):
        pdsc.solve(three, warm_start=pdsc.Plan(((0, 1, 2, 0),), (), 13))


def test_no_time_still_gives_a_plan_unless_the_start_is_cold(three):
    assert pdsc.verify(three, pdsc.solve(three, time_limit=0)) == []
    with pytest.raises(pdsc.NoPlanError):
        pdsc.solve(three, model="cp1", warm_start="none", time_limit=0)


@pytest.fixture
def skip_a_day(monkeypatch):
    """While the kernels are loaded, and within this event of Numba's."""
    skipped = []
    clock = SimpleNamespace(monotonic=lambda: time.monotonic() + sum(skipped))
    monkeypatch.setattr("pdsc.solver.clock.time", clock)

    def skip_a_day(work, module):
        def load(*_):
            dispatcher = SimpleNamespace(__module__=module)
            with event.trigger_event(f"numba:{work}", data={"dispatcher": dispatcher}):
                skipped.append(86_400)

        monkeypatch.setattr("pdsc.solver.phases.compile_kernels", load)

    return skip_a_day


@pytest.mark.parametrize(
    ("work", "module", "excused"),
    [
        ("compile", "pdsc_heuristics.anneal", True),
        ("compile", "pdsc_caller", False),
        ("run_pass", "pdsc_heuristics.anneal", False),
    ],
)
def test_only_compiling_our_kernels_is_outside_the_limit(three, skip_a_day, work, module, excused):
    skip_a_day(work, module)
    result = pdsc.solve(three, model="cp1", time_limit=3600)
    assert (result.status == "optimal") == (result.run["seconds"] < 3600) == excused


def test_a_real_compilation_is_noticed_only_if_it_is_ours():
    ours, theirs, noticed = (lambda: 1), (lambda: 2), []
    ours.__module__ = "pdsc.solver"
    with on_first_compilation(lambda: noticed.append(True)):
        assert numba.njit(theirs)() == 2 and not noticed
        assert numba.njit(ours)() == 1 and noticed


@pytest.mark.parametrize("objective", ["makespan", "cost"])
def test_slow_loading_leaves_the_search_its_turn(three, skip_a_day, monkeypatch, objective):
    monkeypatch.setattr("pdsc.solver.clock._FIRST_TURN_SECONDS", 600)
    skip_a_day("run_pass", "")
    result = pdsc.solve(
        three.replace(windows=[(0, 14), *[None] * 3]), objective=objective, time_limit=3600
    )
    assert result.makespan == 13 and result.run["seconds"] > 86_400


def test_a_stopped_run_says_so_and_advises_nothing(three):
    (stop := threading.Event()).set()
    with pytest.raises(pdsc.NoPlanError, match=r"before the run was stopped \(lower bound 0\)$"):
        pdsc.solve(three, model="cp1", warm_start="none", stop=stop)


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({}, "prepare, improve and prove, tidy"),
        (
            {"objective": "cost", "certify": True},
            "find a plan, prepare, improve and prove, certify",
        ),
        ({"model": "cp1", "tidy": False}, "prepare, warm start, improve and prove"),
        (
            {"model": "none", "iterations": 99, "certify": True},
            "prepare, improve and prove, prove again, tidy, certify",
        ),
    ],
)
def test_each_phase_says_what_it_found_and_how_long_it_took(three, options, names):
    day = three.replace(windows=[(0, 14), *[None] * 3]) if "objective" in options else three
    run = pdsc.solve(day, **options).run
    assert [phase["name"] for phase in run["phases"]] == names.split(", ")
    assert (run["phases"][-1]["value"], run["phases"][-1]["bound"]) == (13, 13)
    seconds = sum(phase["seconds"] for phase in run["phases"])
    assert 0 < seconds <= run["seconds"] + run["tidy_seconds"] + 0.01


def test_milps_in_several_threads_print_nothing(capfd):
    days = [pdsc.generate(size, seed=size) for size in (2, 3, 4, 5) * 2]
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda day: pdsc.solve(day, model="milp", warm_start="none"), days)
    assert {result.status for result in results} == {"optimal"}
    assert capfd.readouterr() == ("", "")


def test_new_flight_times_void_what_was_derived_from_the_old():
    day = pdsc.Instance(
        truck_times=[[0, 50], [50, 0]],
        drones=1,
        drone_times=[[10]],
        drop_times=[[4]],
        no_fly_reasons=["", ""],
        windows=[None, (0, 5)],
    )
    slower = day.replace(drone_times=[[25]])
    assert slower.drop_times is slower.no_fly_reasons is None
    plan = pdsc.Plan((), (pdsc.Mission(1, (0,), 0, 25),), 25)
    assert [violation.kind for violation in pdsc.verify(slower, plan)] == ["window"]
    assert pdsc.verify(day.replace(drone_times=[[25]], drop_times=[[5]]), plan) == []
    assert day.replace(drones=2).drop_times.tolist() == [[4]]


def test_stop_ends_a_run_that_has_no_other_end():
    stop, seen = threading.Event(), []

    def on_progress(result):
        seen.append(result.makespan)
        if result.run["iterations"]:
            stop.set()

    result = pdsc.solve(
        pdsc.generate(1500, seed=1), time_limit=1e6, on_progress=on_progress, stop=stop
    )
    assert result.status == "feasible"
    assert seen == sorted(seen, reverse=True) and result.makespan < seen[0]


def test_no_engine_starts_after_a_stop(three, monkeypatch):
    monkeypatch.setattr("pdsc.solver.objective.reduce", lambda *_: pytest.fail("it started"))
    stop = threading.Event()
    result = pdsc.solve(three, on_progress=lambda _: stop.set(), stop=stop)
    assert result.status == "feasible" and pdsc.verify(three, result) == []


def test_a_bound_above_a_plan_is_an_error_and_never_a_result(three, monkeypatch):
    monkeypatch.setattr(provers, "single_customer_bound", lambda problem: 1000)
    with pytest.raises(pdsc.InternalError, match="claims a bound"):
        pdsc.solve(three)


def test_an_invalid_plan_never_leaves_the_solver(three, monkeypatch):
    def lose_everyone(context: Context):
        context.offer(Draft([], np.zeros(0, np.int64)), "faulty engine")

    monkeypatch.setattr(provers, "cheap_bounds", lose_everyone)
    with pytest.raises(pdsc.InternalError, match="faulty engine made an invalid plan"):
        pdsc.solve(three)


@pytest.mark.parametrize(
    "options",
    [
        {"model": "cp9"},
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"workers": 0},
        {"iterations": 0},
        {"seed": -1},
        {"model": "none", "warm_start": "none"},
    ],
)
def test_unusable_options_are_refused(three, options):
    with pytest.raises(pdsc.InputError):
        pdsc.solve(three, **options)


def test_the_library_is_silent_and_loads_only_the_kernels_that_it_needs_all_at_the_start():
    program = """
import gc, signal, numba, pdsc
from numba.core.dispatcher import Dispatcher
from pdsc.solver.compiling.kernels import load_kernels

def loaded():
    kernels = [k for k in gc.get_objects() if isinstance(k, Dispatcher) and k.signatures]
    ours = [k for k in kernels if k.targetoptions.get("nogil") and "verifier" not in k.__module__]
    return sorted((k.__module__, len(k.signatures)) for k in ours)

handler = signal.getsignal(signal.SIGINT)
pdsc.solve(pdsc.generate(20))
assert not any("routes" in module or "spanning" in module for module, _ in loaded())
ruled = ("heuristics.trips", "heuristics.windows")
compiled = [k for k in gc.get_objects() if isinstance(k, Dispatcher) and k.signatures]
assert not any(k.__module__.endswith(ruled) for k in compiled)
assert all(k.signatures[0][2] == numba.none for k in compiled if k.__name__ == "anneal")
load_kernels(["routes", "forest"])
before = loaded()
for customers, trucks in ((40, 1), (40, 2), (300, 1)):
    pdsc.solve(pdsc.generate(customers, trucks=trucks, seed=5), time_limit=1)
pdsc.solve(pdsc.generate(5), model="milp")
assert loaded() == before
assert signal.getsignal(signal.SIGINT) is handler
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")


def test_a_few_huge_legs_do_not_throw_the_search():
    island = pdsc.read(SAMPLES / "field" / "island-search.json")
    assert pdsc.solve(island, model="none", iterations=20_000, workers=1).makespan == 871


def test_a_huge_leg_in_the_first_plan_does_not_blunt_the_ticks():
    result = pdsc.solve(pdsc.read(SAMPLES / "field" / "no-road.json"))
    assert (round(result.makespan, 5), result.status) == (8.20803, "optimal")


@needs_data
@pytest.mark.parametrize(
    ("name", "trucks", "best"),
    [("15-r-e", 1, 92), ("26-r-c", 1, 103), ("126-r-c", 1, 152), ("200-r-e", 2, 132)],
)
@pytest.mark.parametrize("workers", [1, 4])
def test_known_optima_are_proven(name, trucks, best, workers):
    result = pdsc.solve(pdsc.read(DATA / "orlab" / f"{name}.txt", trucks=trucks), workers=workers)
    assert (result.makespan, result.lower_bound) == (best, best)
