"""The solver's certificates are accepted, and nothing that is made from them proves too much."""

import copy
import itertools
import json
import threading
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
from pdsc.basics import limits
from pdsc.solver import certification
from pdsc.solver.engines import crew, provers
from tests.support import subsets
from tests.support.certificates import accepted, mutate, proven
from tests.support.data import DATA, SAMPLES, needs_data
from tests.support.exhaustive import optimum
from tests.support.strategies import context_for, examples, instances

PROVERS = {
    "shared legs": lambda context: crew.branch_and_bound(context, provers.shared_legs, 0),
    "own legs": lambda context: crew.branch_and_bound(context, provers.own_legs, 0),
    "routes": lambda context: crew.branch_and_bound(context, provers.whole_tours, 0),
    "forest": lambda context: itertools.islice(provers.forest(context), 130),
}


@pytest.mark.parametrize("prover", PROVERS)
@examples(0.6)
@given(instances())
def test_every_bound_on_an_awkward_instance_is_certified(prover, instance):
    bound, certificate = proven(instance, PROVERS[prover])
    assert accepted(instance, certificate) == bound <= optimum(instance) * (1 + 1e-12)


def test_a_target_under_every_flight_leaves_the_drones_no_time():
    times = [[0, 8.88640979], [8.88640979, 0]]
    instance = pdsc.Instance(truck_times=times, drones=2, drone_times=[[1.29834874]])
    bound, certificate = proven(instance, PROVERS["shared legs"])
    assert accepted(instance, certificate) == bound > 1.298


@pytest.mark.parametrize(("prover", "trucks"), [("shared legs", 1), ("own legs", 2), ("routes", 3)])
@pytest.mark.hypothesis
def test_optima_of_the_middle_size_are_certified_and_nothing_more(prover, trucks):
    @examples(0.15)
    @given(subsets.middle_instances(trucks))
    def check(instance):
        start = pdsc.solve(instance, model="none", iterations=20, workers=1).plan
        _, certificate = proven(instance, PROVERS[prover], start)
        assert accepted(instance, certificate) == subsets.optimum(instance)
        assert accepted(instance, certificate | {"bound": certificate["bound"] + 1}) is None

    check()


@pytest.mark.parametrize("prover", PROVERS)
@examples(0.25)
@given(instances(fewest=3), st.integers(0, 2**32))
def test_no_mutation_proves_more_than_the_optimum(prover, instance, seed):
    rng, best = np.random.default_rng(seed), optimum(instance)
    _, certificate = proven(instance, PROVERS[prover])
    for _ in range(25):
        mutant = copy.deepcopy(certificate) | {"bound": best * (1 + 1e-9) + 1e-9, "unused": 0}
        for _ in range(rng.integers(3)):
            mutate(mutant, rng)
        assert (accepted(instance, mutant) or 0) <= best


@pytest.mark.parametrize("prover", PROVERS)
@examples(0.25)
@given(instances(fewest=3, most_drones=2), st.integers(0, 2**32))
def test_no_easier_instance_gets_more_than_its_optimum(prover, instance, seed):
    rng, (_, certificate) = np.random.default_rng(seed), proven(instance, PROVERS[prover])

    def quicker(times):
        return np.where(rng.random(times.shape) < 0.2, rng.integers(0, 4, times.shape), times)

    for changes in (
        {"truck_times": np.minimum(instance.truck_times, quicker(instance.truck_times))},
        {"drone_times": np.minimum(instance.drone_times, quicker(instance.drone_times))},
        {"service_times": None},
        {"trucks": instance.trucks + 1},
        {"drones": instance.drones + 1},
    ):
        easier = instance.replace(**changes)
        bound = accepted(easier, certificate)
        assert not bound or bound <= optimum(easier) * (1 + 1e-12)


@pytest.mark.parametrize("model", ["auto", "none", "cumulative", "cp3"])
def test_every_model_ends_with_a_certified_optimum(model, folder):
    result = pdsc.solve(pdsc.generate(6, trucks=2), model=model, iterations=300, certify=True)
    result.write("plan.json")
    assert pdsc.load("plan.json").certified_bound == result.makespan


@pytest.mark.parametrize("metric", ["manhattan", "euclidean"])
def test_times_on_the_globe_with_service_are_certified(metric):
    instance = pdsc.read(truck_metric=metric, stop_time=1.5, trucks=1)
    result = pdsc.solve(instance, certify=True)
    assert result.status == "optimal" and result.certified_bound == result.lower_bound
    assert pdsc.verify(instance, result) == []


def test_a_proof_past_the_size_limit_gives_way_to_a_weaker_one(monkeypatch, command):
    monkeypatch.setattr(limits, "MAX_CERTIFICATE_BYTES", 1200)
    status, output, errors = command("solve", "--certify", "-q")
    assert status == 0 and "is certified" in output and "warning: the proof" in errors
    assert "is only stated" in command("verify", "solution.json")[1]


def test_a_proof_that_is_slow_to_check_gives_way_to_a_much_earlier_one(three, monkeypatch):
    class Stated:
        def weaker_bounds(self, _):
            return []

        def statement(self, _):
            return {}

    moments, tried = [0, 0.3, 1.5, 3, 9, 12, 20], []
    clock = SimpleNamespace(monotonic=iter(moments).__next__)
    monkeypatch.setattr(certification, "time", clock)
    monkeypatch.setattr(
        certification, "_is_checked_in_time", lambda _, proof, __: tried.append(proof["bound"])
    )
    proofs, reduction = certification.Proofs(), context_for(three).reduction
    for bound in range(1, len(moments) + 1):
        proofs.record(reduction, bound, Stated())
    assert proofs.certificate(three, lambda: 60) == {"bound": 0}
    assert tried == [7, 4, 2, 1]  # each was found in a sixth of the time of the one before


def test_an_interrupted_run_has_a_plan_and_certifies_its_bound_so_far(monkeypatch):
    instance, stop = pdsc.generate(1200, trucks=4), threading.Event()

    def on_progress(result):
        if result.run["proved_by"] == "forest bound":
            seen.append(result.lower_bound)
            stop.set()

    seen = []
    monkeypatch.setattr("pdsc.solver.certification._INTERRUPTED_SECONDS", 600)

    result = pdsc.solve(instance, certify=True, on_progress=on_progress, stop=stop)
    assert result.status == "feasible" and pdsc.verify(instance, result) == []
    assert result.certificate["kind"] == "forest" and result.certified_bound >= seen[0] > 0


def test_a_proof_that_the_checker_rejects_is_an_internal_error(three, command, monkeypatch):
    monkeypatch.setattr(provers, "single_customer_bound", lambda problem: 13)  # true, but unproven
    three.write("three.json")
    status, _, errors = command("solve", "three.json", "--certify")
    assert status == 3 and "checker rejects the solver's own proof of 13" in errors


def test_the_commands_tell_certified_from_stated(command, folder):
    command("solve", "-o", "stated.json")
    assert "Proof     certified" in command("solve", "--certify")[1]
    assert "Certified optimal" in command("verify", "solution.json")[1]
    assert "only stated" in command("verify", "stated.json")[1]
    plan = json.loads((folder / "solution.json").read_text())
    for name, bound in (("solution.json", plan["lower_bound"]), ("stated.json", None)):
        assert json.loads(command("verify", name, "--json")[1])["certified_bound"] == bound
        command("report", name)
        assert ("bound is certified" in (folder / "plan.html").read_text()) == bool(bound)
    assert command("solve", "--warm-start", "solution.json", "--drones", 9, "-o", "9.json")[0] == 0

    plan["certificate"]["bound"] += 1
    (folder / "solution.json").write_text(json.dumps(plan))
    status, output, _ = command("verify", "solution.json", "--json")
    verdict = json.loads(output)
    assert (status, verdict["certified_bound"]) == (1, None)
    assert [violation["kind"] for violation in verdict["violations"]] == ["certificate"]


@pytest.mark.parametrize(("flags", "word"), [([], "only stated"), (["--certify"], "are certified")])
def test_a_study_says_what_its_answer_rests_on(three, command, flags, word):
    three.write("three.json")
    _, output, _ = command("batch", "three.json", "--drones", "0-2", "--deadline", 13, *flags)
    assert "proven: no smaller fleet can" in output and word in output


@needs_data
@pytest.mark.parametrize(("name", "trucks"), [("126-r-c", 1), ("68-rc-c", 3)])
def test_published_cases_are_certified(name, trucks):
    result = pdsc.solve(pdsc.read(DATA / "orlab" / f"{name}.txt", trucks=trucks), certify=True)
    assert result.certified_bound == result.makespan


def test_the_verifier_says_what_it_checked_and_how_large_that_was(command):
    path = SAMPLES / "released-v2" / "routes-certified.json"
    certificate = json.loads(path.read_text())["certificate"]
    sizes = {key: len(certificate[key]) for key in ("steps", "rows")}
    line = f"The certificate is a proof by cases over routes: {sizes['steps']:,} steps, "
    assert line in command("verify", path)[1]
    stated = json.loads(command("verify", path, "--json")[1])["certificate"]
    assert 0 < stated.pop("bytes") < path.stat().st_size and stated == sizes | {"kind": "routes"}
