"""Speed and memory of the commands, the search and large instances. Run it on an idle machine."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import pdsc
from benchmarks import common
from benchmarks.suites import DATA
from pdsc.streets.addresses.book import Found
from pdsc.streets.local_map import LocalMap
from pdsc.travel import straight_line

Rows = Iterator[tuple[str, str, str]]  # what, target, measured


class Run(NamedTuple):
    seconds: float
    megabytes: float
    status: int


def main() -> None:
    known = commands, search, batch, thousands, ten_thousand, streets, flights
    parts = {part.__name__: part for part in known}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--save", metavar="NAME", help="write benchmarks/results/NAME.md")
    arguments = parser.parse_args()

    def lines(folder: Path) -> Iterator[str]:
        _run(folder, "solve")  # compiles the kernels, which the targets leave out
        yield from common.markdown_table(("What", "Target", "Measured"), [])
        for name in arguments.parts:
            yield from map(common.table_row, parts[name](folder))

    with tempfile.TemporaryDirectory() as folder:
        common.show(lines(Path(folder)), arguments.save)


def commands(folder: Path) -> Rows:
    """Whole processes; each figure but the first is the median of three."""
    small, large = DATA / "orlab" / "15-r-e.txt", DATA / "orlab" / "200-r-e.txt"
    first = _run(folder, "solve", small, NUMBA_CACHE_DIR=str(folder / "cache"))
    yield "First run on 15-r-e, with all compiling", "30 s", f"{first.seconds:.1f} s"
    timed: dict[str, tuple[str, list[object]]] = {
        "15-r-e solved and proven": ("3 s", ["solve", small]),
        "200-r-e with two trucks solved and proven": ("", ["solve", large, "--trucks", 2]),
        "pdsc-verify on that plan": ("1.5 s", ["verify", "solution.json"]),
        "pdsc-report on that plan": ("3 s", ["report", "solution.json"]),
        "200-r-e, search alone, limit 3 s": (
            "4 s",
            ["solve", large, "--model", "none", "--time-limit", 3],
        ),
        "200-r-e, five trucks, cp3, limit 3 s": (
            "4 s",
            ["solve", large, "--trucks", 5, "--model", "cp3", "--time-limit", 3],
        ),
        "200-r-e, milp, limit 3 s": ("4 s", ["solve", large, "--model", "milp", "--time-limit", 3]),
    }
    for what, (target, line) in timed.items():
        yield (
            what,
            target,
            f"{statistics.median(_run(folder, *line).seconds for _ in range(3)):.2f} s",
        )
    yield "Size of that report", "1 MB", f"{(folder / 'plan.html').stat().st_size / 1e6:.2f} MB"


def search(_: Path) -> Rows:
    instance = pdsc.read(DATA / "orlab" / "200-r-e.txt")
    one, two = (_iterations_per_second(instance, workers) for workers in (1, 2))
    yield "Iterations a second on 200-r-e, one worker", "60,000", f"{one:,.0f}"
    yield "Work of two workers against one", "1.7", f"{two / one:.2f}"
    for customers in (1000, 10_000):
        rate = _iterations_per_second(pdsc.generate(customers, trucks=10, drones=40), 1)
        yield f"Iterations a second on {customers:,} customers, one worker", "", f"{rate:,.0f}"


def batch(folder: Path) -> Rows:
    pdsc.generate(300, trucks=2).write(folder / "city.json")
    line = ["batch", "city.json", "--seeds", "0-59", "--model", "none", "--iterations", 100_000]
    one, two = (_run(folder, *line, "--workers", n, "-o", f"study{n}").seconds for n in (1, 2))
    yield (
        "60 short cases, two workers against one",
        "1.7",
        f"{one / two:.2f} ({one:.1f} s, {two:.1f} s)",
    )


def thousands(folder: Path) -> Rows:
    pdsc.generate(2000, trucks=10, drones=40).write(folder / "2000.json")
    run, result = _run(folder, "solve", "2000.json"), pdsc.load(folder / "solution.json")
    first = _first_searched_plan(run, result)
    yield "2,000 customers: first searched plan, with start-up", "3 s", f"{first:.1f} s"
    yield "2,000 customers: gap after 60 s", "10%", _gap(result)
    yield "2,000 customers: memory", "1,000 MB", f"{run.megabytes:.0f} MB"

    rules = {"windows": 60, "truck_capacity": 120, "reload_time": 10}
    pdsc.generate(2000, trucks=10, drones=40, **rules).write(folder / "day.json")  # type: ignore[arg-type]
    _run(folder, "solve", "day.json", "--time-limit", 10)  # compiles the search for such days
    run = _run(folder, "solve", "day.json", "--time-limit", 10)
    first = _first_searched_plan(run, pdsc.load(folder / "solution.json"))
    yield "With windows and loads: first plan, with start-up", "10 s", f"{first:.1f} s"
    yield "With windows and loads: memory", "1,000 MB", f"{run.megabytes:.0f} MB"


def ten_thousand(folder: Path) -> Rows:
    pdsc.generate(10_000, trucks=10, drones=40).write(folder / "10000.json")
    run = _run(folder, "solve", "10000.json", "--time-limit", 60)
    result = pdsc.load(folder / "solution.json")
    yield "10,000 customers: whole process, limit 60 s", "61 s", f"{run.seconds:.1f} s"
    yield "10,000 customers: gap after 60 s", "15%", _gap(result)
    yield "10,000 customers: memory", "3,000 MB", f"{run.megabytes:.0f} MB"
    began = time.perf_counter()
    pdsc.verify(result.instance, result)
    yield (
        "10,000 customers: checking the loaded plan",
        "0.1 s",
        f"{time.perf_counter() - began:.3f} s",
    )
    pdsc.generate(10_000, trucks=10, drones=40, windows=60).write(folder / "timed.json")
    for limit in (8, 60):
        run = _run(folder, "solve", "timed.json", "--time-limit", limit, allowed=1)
        found = "no plan was found" if run.status else "with a plan"
        what = f"10,000 customers with windows: whole process, limit {limit} s"
        yield what, f"{limit + 1} s", f"{run.seconds:.1f} s; {found}"


def streets(folder: Path) -> Rows:
    """Needs the `streets` extra. The map is prepared afresh, in a cache of its own."""
    data, cache = DATA / "streets", {"XDG_CACHE_HOME": str(folder / "cache")}
    line = ["--streets", data / "liechtenstein-latest.osm.pbf", "--trucks", 2, "--drones", 4]
    _run(folder, "solve", data / "liechtenstein.csv", *line, XDG_CACHE_HOME=str(folder / "other"))
    for when, target in (("the first time", "15 s"), ("from then on", "2 s")):
        run = _run(folder, "solve", data / "liechtenstein.csv", *line, **cache)
        result = pdsc.load(folder / "solution.json")
        beyond = _beyond_solving(run, result)
        yield f"Liechtenstein: the process beyond its solving, {when}", target, f"{beyond:.1f} s"
    published = json.loads((data / "liechtenstein-osrm.json").read_bytes())["durations"]
    error = np.abs(60 * np.array(result.instance.truck_times) - published).max()
    yield "Liechtenstein: largest difference from OSRM's stored reply", "1 s", f"{error:.2f} s"

    yield from _addresses(data, cache)
    _write_many(folder)
    run = _run(folder, "solve", "many.csv", *line, "--weight", 1, "--time-limit", 0, **cache)
    yield "2,000 places: the whole process, with a first plan", "30 s", f"{run.seconds:.1f} s"
    yield "2,000 places: memory", "1,000 MB", f"{run.megabytes:.0f} MB"
    _run(folder, "report", "solution.json")
    yield "2,000 places: the page", "3 MB", f"{(folder / 'plan.html').stat().st_size / 1e6:.2f} MB"


def _addresses(data: Path, cache: dict[str, str]) -> Rows:
    """The look-up alone. The road times between the places come on top of it."""
    streets = data / "liechtenstein-latest.osm.pbf"
    with mock.patch.dict(os.environ, cache):
        listed = pdsc.read(data / "liechtenstein-addresses.csv", streets=streets)
        true = np.array(pdsc.read(data / "liechtenstein-addresses-found.csv").coordinates)
        metres = 1000 * straight_line(np.array(listed.coordinates), true, True).max()
        yield "Liechtenstein by addresses: the farthest from its place", "60 m", f"{metres:.0f} m"
        began = time.perf_counter()
        with LocalMap(streets, print).address_book() as book:
            opening = time.perf_counter() - began
            query = "select distinct street, number, postcode, town from houses order by north"
            houses = islice(cycle(book._base.execute(query)), 2000)  # the map has about half
            texts = ["{} {}, {} {}".format(*house) for house in houses]
            began = time.perf_counter()
            found = sum(isinstance(book.find(text), Found) for text in texts)
    seconds = opening + time.perf_counter() - began
    what = f"{len(texts):,} addresses, with opening the map"
    yield what, "2 s", f"{seconds:.2f} s; {found:,} have one place"


def flights(folder: Path) -> Rows:
    """Whole processes up to a first plan, with the Swiss zones, the tile and wind, and without."""
    air = ["--zones", DATA / "air" / "swiss-zones-ed318.zip", "--wind", "8@270"]
    air += ["--terrain", DATA / "air" / "N47E009.hgt.zip"]
    _write_many(folder)
    for customers, path, seconds, megabytes in (
        ("60", DATA / "streets" / "liechtenstein.csv", "2 s", ""),
        ("2,000", "many.csv", "10 s", "500 MB"),
    ):
        line = ["solve", path, "--trucks", 2, "--drones", 4, "--weight", 1, "--time-limit", 0]
        _run(folder, *line, *air)  # compiles the verifier's geometry
        runs = [[_run(folder, *line, *more) for more in ([], air)] for _ in range(3)]
        without, with_air = np.median(runs, axis=0)
        more = with_air - without
        yield f"{customers} customers: more time", seconds, f"{more[0]:.1f} s"
        yield f"{customers} customers: more memory", megabytes, f"{more[1]:.0f} MB"


def _write_many(folder: Path) -> None:
    """2,000 places around those of the Liechtenstein day, with its depot first."""
    rng, day = np.random.default_rng(0), pdsc.read(DATA / "streets" / "liechtenstein.csv")
    villages = np.array(day.coordinates)
    places = rng.choice(villages, 2000) + rng.normal(0, 0.002, (2000, 2))
    places[0] = villages[0]
    np.savetxt(folder / "many.csv", places, "%.6f", ",", header="lat,lon", comments="")


def _first_searched_plan(run: Run, result: pdsc.Result) -> float:
    """Without rules, the very first plan is one that needs no search."""
    history = result.run["history"]
    searched = (
        time
        for time, makespan, _ in history
        if result.instance.day_rules or makespan < history[0][1]
    )
    return next(searched) + _beyond_solving(run, result)


def _beyond_solving(run: Run, result: pdsc.Result) -> float:
    return run.seconds - result.run["seconds"] - result.run["tidy_seconds"]


def _gap(result: pdsc.Result) -> str:
    early = max(bound for seconds, _, bound in result.run["history"] if seconds <= 12)
    return f"{result.gap:.1%}; with the bound after 12 s, {1 - early / result.makespan:.1%}"


def _iterations_per_second(instance: pdsc.Instance, workers: int) -> float:
    """From the difference of two runs, which leaves out reading and reducing."""
    runs = [
        pdsc.solve(instance, model="none", workers=workers, iterations=n).run
        for n in (1, 1, 1_000_000)
    ]
    _, short, long = runs  # the first one loads the kernels
    return (long["iterations"] - short["iterations"]) / (long["seconds"] - short["seconds"])


def _run(
    folder: Path, command: object, *arguments: object, allowed: Any = 0, **environment: str
) -> Run:
    """`allowed` is an exit status that is no failure."""
    line = [str(Path(sys.executable).with_name(f"pdsc-{command}")), *map(str, arguments)]
    began = time.perf_counter()
    process = subprocess.Popen(
        line,
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if (status := os.waitstatus_to_exitcode(status)) not in (0, allowed):
        raise SystemExit(f"failed: {' '.join(line)}")
    return Run(time.perf_counter() - began, common.megabytes(usage.ru_maxrss), status)


if __name__ == "__main__":
    main()
