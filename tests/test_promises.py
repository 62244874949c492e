"""The two promises: released programs keep working, and released files keep opening.

Add to this file with each release, and never change what stands in it.
"""

import csv
import importlib
import json
import shutil
import threading
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import pdsc
from tests.support.data import SAMPLES

RELEASED = SAMPLES / "released-v1"
TOWN = RELEASED / "town.csv"
HOMES = {
    "pdsc.errors": "InputError InternalError NoPlanError",
    "pdsc.flight": "Drone SimpleDrone",
    "pdsc.flight.drones": "Drone SimpleDrone",
    "pdsc.formats": "read",
    "pdsc.generator": "generate",
    "pdsc.instance": "Instance",
    "pdsc.plan": "Mission Plan",
    "pdsc.report": "plot_convergence plot_map plot_timeline",
    "pdsc.report.convergence": "plot_convergence",
    "pdsc.report.map": "plot_map",
    "pdsc.report.timeline": "plot_timeline",
    "pdsc.result": "Result",
    "pdsc.solver": "solve",
    "pdsc.solver.evaluation": "evaluate",
    "pdsc.travel": "Travel",
    "pdsc.verification": "load verify",
    "pdsc.version": "__version__",
    "pdsc_verifier": "Violation",
    "pdsc_verifier.findings": "Violation",
}
ORLAB_DRONE = {
    "frame_kg": 1.2,
    "battery_kg": 1.55,
    "battery_ah": 12,
    "battery_volts": 12.8,
    "max_current_a": 24,
    "usable_charge": 0.9,
    "peukert_exponent": 1.1,
    "rotors": 4,
    "rotor_radius_m": 0.15,
    "air_density": 1.22,
    "altitude_m": 100,
    "climb_speed_ms": 2,
    "min_speed_ms": 4,
    "max_speed_ms": 28,
    "max_formation": 6,
    "max_takeoff_kg": 25,
    "coupling_min": 1,
    "round_up": True,
}
READING = [
    (
        SAMPLES / "places.csv",
        {
            "truck_speed": 25,
            "truck_metric": "euclidean",
            "truck_rounding": "up",
            "stop_time": 2,
            "drone": SAMPLES / "drone.toml",
            "turnaround": 1,
            "encoding": "utf-8",
        },
    ),
    (SAMPLES / "places.csv", {"truck_times": SAMPLES / "roads.csv", "truck_times_unit": "s"}),
    (SAMPLES / "classic.csv", {"drone_speed": 3}),
    (SAMPLES / "orlab.txt", {"drone_times": SAMPLES / "flights.txt"}),
]


@pytest.mark.parametrize("module", HOMES)
def test_each_name_is_in_its_module(module):
    for name in HOMES[module].split():
        assert name in pdsc.__all__
        assert getattr(importlib.import_module(module), name) is getattr(pdsc, name)


def test_the_classes_take_their_arguments(folder):
    assert pdsc.Drone(**ORLAB_DRONE) == pdsc.Drone()
    records = [{"name": "depot", "x": 0, "y": 0}, {"name": "Mill", "x": 3, "y": 4, "weight": 1}]
    simple = pdsc.SimpleDrone(speed_kmh=60, payload_kg=2, range_km=20)
    listed = pdsc.Instance.from_records(records, name="two", drones=1, drone=simple)
    assert listed.drone_times.tolist() == [[10]]

    instance = pdsc.Instance(
        truck_times=None,
        drone_times=[[5]],
        trucks=1,
        drones=1,
        name="two",
        coordinates=[[0, 0], [3, 4]],
        geographic=False,
        travel=pdsc.Travel(metric="euclidean", speed=2, rounding="up"),
        service_times=[0, 1],
        names=["Yard", "Mill"],
        weights=[0, 1],
        no_fly_reasons=["", ""],
        time_unit="min",
        notes=["A note."],
    )
    assert (instance.customers, instance.label(1)) == (1, "Mill")
    assert (instance.driving_times(0, 1), instance.leg_times(0, 1)) == (3, 4)
    assert instance.replace(drones=0).flight_times.shape == (1, 0)
    instance.write(path="two.json")
    assert pdsc.read(path="two.json", trucks=2, drones=3).notes == ("A note.",)

    mission = pdsc.Mission(customer=1, drones=(0,), start=0, end=5)
    plan = pdsc.Plan(tours=(), missions=(mission,), makespan=5)
    result = pdsc.Result(instance=instance, plan=plan, lower_bound=4, status="feasible", run={})
    assert (result.makespan, result.gap) == (5, 0.2)
    assert json.loads(result.to_json()) == result.to_document()
    for form in (plan, result, plan.to_document()):
        assert pdsc.verify(instance=instance, plan=form) == []
    assert pdsc.verify(instance, pdsc.Plan((), (), 0)) == [
        pdsc.Violation("unserved", "customer 1 ('Mill') is not served", 1, drone=None, truck=None)
    ]
    assert pdsc.NoPlanError(lower_bound=3).lower_bound == 3
    assert issubclass(pdsc.InputError, ValueError) and issubclass(pdsc.InternalError, RuntimeError)


def test_the_functions_take_their_arguments(folder):
    instance = pdsc.generate(
        customers=6, layout="mixed", depot="corner", trucks=2, drones=2, seed=1
    )
    seen = []
    result = pdsc.solve(
        instance=instance,
        model="auto",
        warm_start="rnr",
        valid_inequality=False,
        time_limit=30,
        iterations=500,
        workers=1,
        seed=3,
        on_progress=seen.append,
        on_message=print,
        stop=threading.Event(),
    )
    assert result.status == "optimal" and seen[0].makespan >= result.makespan
    keys = "options versions seconds iterations handed_over found_by proved_by history"
    assert set(keys.split()) <= result.run.keys()
    result.write(path="plan.json")
    assert pdsc.load(path="plan.json", instance=instance).plan == result.plan
    for start in ("plan.json", Path("plan.json"), result, result.plan, "none", None):
        assert pdsc.solve(instance, warm_start=start).makespan == result.makespan
    for plot in (pdsc.plot_map, pdsc.plot_timeline, pdsc.plot_convergence):
        ax = Figure().subplots()
        assert plot(result=result, ax=ax) is ax


@pytest.mark.parametrize(("path", "options"), READING)
def test_every_command_takes_the_reading_flags(command, path, options):
    flags = [
        part for key, value in options.items() for part in (f"--{key.replace('_', '-')}", value)
    ]
    flags += ["--trucks", 2, "--drones", 1]
    assert command("solve", path, *flags)[0] == 0
    expected = pdsc.solve(pdsc.read(path, trucks=2, drones=1, **options)).makespan
    assert pdsc.load("solution.json").makespan == pytest.approx(expected, rel=1e-5)
    assert command("verify", "solution.json", "--instance", path, *flags)[0] == 0
    assert command("report", "solution.json", "-o", "a.csv", "--instance", path, *flags)[0] == 0
    assert "--sheet does not apply" in command("batch", path, *flags, "--sheet", "A")[2]


def test_the_commands_take_their_own_flags(command):
    making = "5 --layout clustered --depot corner --trucks 1 --drones 2 --seed 1 --output five.json"
    assert command("generate", *making.split())[:2] == (0, "Wrote five.json: 5 customers.\n")
    solving = "--no-valid-inequality --time-limit 30 --iterations 50 --warm-start rnr --quiet"
    for model in ("auto", "none", "cumulative", "cp1", "cp2", "cp3", "milp"):
        line = f"five.json --model {model} {solving} --workers 1 --seed 2 --output plan.json"
        status, output, errors = command("solve", *line.split())
        assert (status, errors) == (0, "")
    heads = [line.split()[0] for line in output.splitlines() if not line.startswith(" ")]
    assert heads[:5] == ["Instance", "Makespan", "Bound", "Trucks", "Drones"]
    verdict = json.loads(command("verify", "plan.json", "--json")[1])
    assert verdict["valid"] and {"makespan", "violations", "note"} <= verdict.keys()
    assert command("verify", "plan.json", "--drones", 0)[0] == 1
    figures = "--figure map --figure timeline --figure convergence"
    assert command("report", "plan.json", "--output", "all.svg", *figures.split())[0] == 0
    line = f"five.json --seed 1 --coupling no --threads 1 --workers 1 --model none {solving}"
    assert command("batch", *line.split(), "--deadline", 99, "--output", "runs")[0] == 0
    assert "--scheduler" in command("batch", "--help")[1]


@pytest.mark.parametrize(
    "path", [*RELEASED.rglob("*-plan.json"), *RELEASED.glob("study/plans/*")], ids=lambda p: p.name
)
def test_a_released_plan_opens_whole(path):
    opened, stored = pdsc.load(path).to_document(), json.loads(path.read_bytes())
    for document in (opened, stored):  # missions that start together may come in any order
        document["missions"].sort(key=lambda mission: mission["customer"])
    assert opened == stored


def test_a_released_instance_is_written_as_it_was(folder):
    pdsc.read(RELEASED / "generated.json").write("again.json")
    assert (folder / "again.json").read_bytes() == (RELEASED / "generated.json").read_bytes()


def columns(path):
    return list(zip(*csv.reader(Path(path).read_text().splitlines()), strict=True))


def test_a_dispatch_sheet_keeps_its_first_columns(command):
    command("report", RELEASED / "roads-plan.json", "-o", "dispatch.csv")
    released = columns(RELEASED / "dispatch.csv")
    assert columns("dispatch.csv")[: len(released)] == released


def test_a_released_study_goes_on_without_solving_anything_again(command):
    shutil.copytree(RELEASED / "study", "study")
    line = "--trucks 1-2 --drones 0,2 --deadline 30 --time-limit 5"
    status, _, errors = command("batch", TOWN, *line.split())
    assert status == 0 and "4 cases of 4 are done already" in errors
    released = columns(RELEASED / "study" / "results.csv")
    assert columns("study/results.csv")[: len(released)] == released
