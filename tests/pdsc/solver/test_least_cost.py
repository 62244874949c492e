"""The cheapest plan within a deadline, and tidy plans."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
from pdsc.solver.certification import Proofs
from pdsc.solver.clock import Clock
from pdsc.solver.engines import provers
from pdsc.solver.engines.crew import branch_and_bound
from tests.support import plain_checker
from tests.support.certificates import accepted, mutate
from tests.support.cheapest import dear_plan, least_cost, plan_cost, priced_days
from tests.support.strategies import context_for, examples, finish, grown, short_ascents

RELAXATIONS = provers.shared_legs, provers.own_legs, provers.whole_tours, provers.trips
# Two customers, 10 from the depot and 2 apart. One tour takes 22, and two take 20 each.
PAIR = pdsc.Instance(truck_times=[[0, 10, 10], [10, 0, 2], [10, 2, 0]], trucks=2)


def by(instance, deadline):
    return instance.replace(windows=[(0, deadline), *[None] * instance.customers])


@pytest.mark.parametrize("model", ["auto", "cumulative"])
@pytest.mark.parametrize(("deadline", "cost", "end"), [(None, 22, 22), (22, 22, 22), (21, 40, 20)])
def test_a_deadline_has_its_price(model, deadline, cost, end):
    result = pdsc.solve(by(PAIR, deadline), objective="cost", model=model, certify=True)
    assert (result.cost, result.makespan, result.status) == (cost, end, "optimal")
    assert result.certified_bound == result.lower_bound == cost


def test_a_deadline_that_cannot_be_met_has_a_certificate():
    with pytest.raises(pdsc.NoPlanError) as caught:
        pdsc.solve(by(PAIR, 19), objective="cost", certify=True)
    assert accepted(by(PAIR, 19), caught.value.certificate) == math.inf


def test_formations_are_paid_for_where_the_deadline_needs_them():
    # Three parcels take 6 alone and 4 by a pair. By 10, two drones fly two alone and one together.
    day = pdsc.Instance(
        truck_times=100 * (1 - np.eye(4)),
        drone_times=[[6, 4]] * 3,
        drones=2,
        truck_cost="1/min",
        drone_cost="1/min",
        objective="cost",
    )
    assert pdsc.solve(day).cost == 18
    result = pdsc.solve(by(day, 10), certify=True)
    assert result.cost == result.certified_bound == 6 + 6 + 2 * 4
    assert any(row[0] == "dear" for row in result.certificate["rows"])
    assert pdsc.solve(day.replace(drones_back_by=10)).cost == 20


@pytest.mark.parametrize("model", ["cp1", "cp2", "cp3", "milp"])
def test_the_papers_models_refuse_the_cost(model):
    with pytest.raises(pdsc.InputError, match="only the makespan"):
        pdsc.solve(PAIR.replace(trucks=1), objective="cost", model=model)


@pytest.mark.parametrize(
    "options",
    [
        {"certify": True},
        {"model": "cumulative", "warm_start": "none"},
        {"model": "none", "iterations": 3000},
    ],
    ids=["auto", "cumulative", "none"],
)
@pytest.mark.hypothesis
def test_the_least_cost_is_that_of_exhaustive_search(options):
    @given(priced_days())
    def check(day):
        best = least_cost(day)
        try:
            result = pdsc.solve(day, workers=1, **options)
        except pdsc.NoPlanError as error:
            assert best == math.inf or ("iterations" in options and not error.proven)
            return
        assert plain_checker.is_valid(day, result.plan.to_document())
        assert result.cost == pytest.approx(plan_cost(day, result.plan), rel=1e-12)
        assert result.lower_bound <= best * (1 + 1e-12) <= result.cost * (1 + 1e-11)
        assert result.status == "optimal" or "iterations" in options

    check()


@pytest.mark.parametrize("sizes", [(2, 5), (6, 8)], ids=str)
@pytest.mark.hypothesis
def test_no_prover_refutes_the_least_cost_and_the_checker_follows_each(sizes):
    @examples(0.6 if sizes[1] < 6 else 0.3)
    @given(priced_days(*sizes))
    def check(day):
        if not 0 < (best := least_cost(day)) < math.inf:
            return
        plan = dear_plan(day)
        for relax in (*RELAXATIONS, None):
            context = context_for(day, plan, proofs=(proofs := Proofs()))
            if context.problem.sites == 1:
                return
            if relax:
                goal = context.goal.at(int(best * (1 + 1e-10) / context._scale.tick))
                assert grown(context_for(day, plan), relax, goal, 25).cases.bound <= goal.target
                finish(itertools.islice(branch_and_bound(context, relax, 0, most_nodes=12), 3000))
            else:
                finish(itertools.islice(provers.forest(context), 130))
            assert proofs.certificate(day, lambda: 60)["bound"] <= best * (1 + 1e-12)
        finish(short_ascents(context_for(day, plan, proofs=(proofs := Proofs()))))
        assert proofs.certificate(day, lambda: 60)["bound"] <= best * (1 + 1e-12)
        provers.cheap_bounds(context := context_for(day, plan))
        assert context.incumbent.standing.bound <= best * (1 + 1e-12)

    check()


@examples(0.5)
@given(priced_days(2, 5), st.integers(0, 99))
def test_no_spoilt_certificate_proves_too_much(day, seed):
    if 0 < (best := least_cost(day)) < math.inf:
        certificate, rng = (
            pdsc.solve(day, certify=True, workers=1).certificate,
            np.random.default_rng(seed),
        )
        certificate["bound"] = best * 1.001
        for _ in range(8):
            assert (accepted(day, certificate) or 0) <= best
            mutate(certificate, rng)


@examples(0.7)
@given(priced_days(2, 5))
def test_tidying_finds_the_cheapest_of_the_earliest_plans_or_no_dearer_one(day):
    if least_cost(day) < math.inf:
        options = {"objective": "makespan", "model": "none", "iterations": 2000, "workers": 1}
        try:
            untidy, tidy = (pdsc.solve(day, tidy=tidy, **options) for tidy in (False, True))
        except pdsc.NoPlanError:
            return
        assert tidy.makespan <= untidy.makespan * (1 + 1e-12) and tidy.cost <= untidy.cost
        assert tidy.lower_bound == untidy.lower_bound and untidy.run["tidy_seconds"] == 0


def test_the_makespan_never_rises_while_a_poor_plan_is_tidied():
    day = pdsc.generate(300, trucks=3, drones=2)
    result = pdsc.solve(day, model="none", iterations=20_000, workers=2)
    makespans = [makespan for _, makespan, _ in result.run["history"]]
    assert all(later <= earlier * (1 + 1e-12) for earlier, later in itertools.pairwise(makespans))


def test_trucks_that_are_not_the_last_do_not_wander():
    # The far customer sets the makespan. The others lie on one road, so one tour there takes 16.
    points = [(0, 0), (0, 50), *((x, 0) for x in range(1, 9))]
    day = pdsc.Instance(coordinates=points, travel=pdsc.Travel(), trucks=4)
    wandering = pdsc.Plan(((0, 1, 0), (0, 9, 2, 7, 0), (0, 8, 3, 0), (0, 4, 6, 5, 0)), (), 100)
    assert pdsc.solve(day, warm_start=wandering, tidy=False).cost == 100 + 26 + 14 + 10
    result = pdsc.solve(day, warm_start=wandering, certify=True)
    assert (result.makespan, result.cost, result.certified_bound) == (100, 116, 100)
    assert result.run["tidy_seconds"] > 0


def test_an_allowance_for_tidying_ends_with_the_run():
    time_left = (clock := Clock(60)).allowance(61)
    assert 0 < time_left() <= 60
    clock.halt()
    assert time_left() == 0


def test_a_remote_cluster_is_shared_where_one_tour_is_just_too_long():
    # Six customers lie 1 apart, 50 away. One tour takes 105, which is 1 too many, and two take 204.
    times = 1 - np.eye(7)
    times[0, 1:] = times[1:, 0] = 50
    day = pdsc.Instance(truck_times=times, trucks=4, weights=[0, *[1] * 6], truck_capacity=9)
    result = pdsc.solve(by(day, 104), objective="cost", model="none", iterations=20_000)
    assert result.cost == 204
    result = pdsc.solve(by(day, 104), objective="cost", certify=True)
    assert result.certified_bound == 204


@pytest.mark.parametrize("objective", ["makespan", "cost"])
def test_iterations_make_a_run_repeatable(objective):
    day = pdsc.generate(40, trucks=3, windows=60)
    options = {"model": "none", "iterations": 4000, "workers": 2, "objective": objective}
    assert pdsc.solve(day, **options).plan == pdsc.solve(day, **options).plan
