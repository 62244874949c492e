"""The provers at the middle size, where cuts, fixings and branches have real work to do.

A search would hide a false bound by finding the optimum first. So each tree gets the true optimum
as its target, and must come up with a plan that meets it.
"""

import numpy as np
import pytest
from hypothesis import Phase, given, settings

import pdsc
from pdsc.solver.bounds.legs import leg_lp, support
from pdsc.solver.bounds.routes import route_lp
from pdsc.solver.engines import drone_fit, provers
from pdsc.solver.engines.crew import Crew, branch_and_bound, lend_a_core
from pdsc.solver.goal import Goal
from tests.support import exhaustive, subsets
from tests.support.certificates import accepted, proven
from tests.support.strategies import context_for, examples, grown


def whole_tours_unlisted(context, goal):
    relaxation = provers.whole_tours(context, goal)
    relaxation.price_and_cut._narrow = lambda _: iter(())
    return relaxation


TRUCKS = {
    provers.shared_legs: 1,
    provers.own_legs: 2,
    provers.whole_tours: 3,
    whole_tours_unlisted: 3,
}


def assert_optimum_is_kept(relax, instance):
    context, best = context_for(instance), subsets.optimum(instance)
    target = round(best / context._scale.tick)
    assert grown(context, relax, Goal(target)).cases.bound <= target
    assert context.incumbent.standing.value == best
    return context, target


@pytest.mark.hypothesis
@pytest.mark.parametrize("relax", TRUCKS)
def test_no_cut_fixing_or_branch_loses_the_optimum_and_anything_less_is_refuted(relax):
    @examples(0.3)
    @given(subsets.middle_instances(TRUCKS[relax]))
    def check(instance):
        context, target = assert_optimum_is_kept(relax, instance)
        assert grown(context, relax, Goal(target - 1)).cases.bound == target

    check()


def cut_one_too_tight(patch):
    sound = support.Support.subtour_cut
    patch.setattr(
        support.Support,
        "subtour_cut",
        lambda *how: (cut := sound(*how))._replace(most=cut.most - 1),
    )


def fixing_too_eager(patch):
    sound = leg_lp._fix
    patch.setattr(leg_lp, "_fix", lambda limits, costs, excess: sound(limits, costs, excess / 20))


def pricing_blind_to_the_last_tick(patch):
    sound = route_lp.Course
    patch.setattr(
        route_lp, "Course", lambda problem, deadline, trips: sound(problem, deadline - 1, trips)
    )


@pytest.mark.parametrize(
    ("relax", "plant"),
    [
        (provers.shared_legs, cut_one_too_tight),
        (provers.own_legs, fixing_too_eager),
        (provers.whole_tours, pricing_blind_to_the_last_tick),
    ],
)
def test_a_planted_fault_is_caught(relax, plant, monkeypatch):
    @settings(
        max_examples=60, phases=[Phase.generate], derandomize=True, report_multiple_bugs=False
    )
    @given(subsets.middle_instances(TRUCKS[relax]))
    def check(instance):
        assert_optimum_is_kept(relax, instance)

    plant(monkeypatch)
    with pytest.raises(AssertionError):
        check()


def test_the_subset_programme_agrees_with_exhaustive_search():
    rng = np.random.default_rng(0)
    flights = [[9, None], [None, 5], [7, None], [4, None], [None, None]]
    for trucks in (1, 2, 3):
        times = rng.integers(1, 20, (6, 6))
        instance = pdsc.Instance(truck_times=times, drone_times=flights, trucks=trucks, drones=2)
        assert subsets.optimum(instance) == exhaustive.optimum(instance)


@pytest.mark.parametrize("relax", [provers.shared_legs, provers.whole_tours])
def test_a_packing_that_stays_undecided_never_reaches_a_proof(relax, monkeypatch):
    def undecided(fit, sites):
        yield
        return drone_fit.Packed(fit._context.problem.formations.leanest(sites, 99), on_time=False)

    # The drones can do all in 6, as 3 + 3 beside 2 + 2 + 2, but not in the order that is given.
    flights = [[2], [3], [2], [3], [2]]
    instance = pdsc.Instance(truck_times=51 * (1 - np.eye(6)), drone_times=flights, drones=2)
    monkeypatch.setattr(drone_fit.DroneFit, "pack", undecided)
    context = context_for(instance)
    monkeypatch.setattr(context, "offer", lambda *_: None)
    tree = grown(context, relax, Goal(6))
    assert tree.is_stuck and tree.cases.bound <= 6


@pytest.mark.parametrize(
    ("relax", "trucks"),
    [(provers.own_legs, 2), (whole_tours_unlisted, 3), (provers.whole_tours, 3)],
)
def test_two_lps_that_take_turns_on_one_tree_certify_the_optimum(relax, trucks, monkeypatch):
    monkeypatch.setattr("pdsc.solver.engines.crew._SOLO_NODES", 0)
    helped = []

    def in_turns(context):
        crew, taken = Crew(context, helpers=1), []
        helper = lend_a_core(context, crew, taken)
        for _ in branch_and_bound(context, relax, 0, crew=crew):
            yield next(helper)
            helped.extend(taken)
        while taken and context.is_open:
            yield next(helper)

    @examples(0.2)
    @given(subsets.middle_instances(trucks))
    def check(instance):
        _, certificate = proven(instance, in_turns)
        assert accepted(instance, certificate) == subsets.optimum(instance)

    check()
    assert helped
