"""The benchmark sets, with their published values."""

import csv
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import pdsc

DATA = Path(os.environ.get("PDSC_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
LARGEST_SMALL = 30


@dataclass(frozen=True)
class Entry:
    label: str
    path: Path | None
    options: dict[str, Any]  # of `pdsc.read`, or of `pdsc.generate` if there is no path
    known: dict[str, float] = field(default_factory=dict)  # "best" is the best known value
    group: str = "all"

    def instance(self) -> pdsc.Instance:
        if self.path and self.path.parent.name == "windows":
            return _one_truck_with_windows(self.path)
        if self.path and self.path.parent.name == "solomon":
            return _with_legs_cut_off(pdsc.read(self.path, **self.options))
        return pdsc.read(self.path, **self.options) if self.path else pdsc.generate(**self.options)


def orlab() -> Iterator[Entry]:
    for row in table_of("orlab/bounds.csv"):
        name, trucks = row["instance"], int(row["trucks"])
        known = {key: float(row[key]) for key in ("published_lb", "published_ub", "best_lb")}
        group = _group(int(name.split("-")[0]), trucks)
        path = DATA / "orlab" / f"{name}.txt"
        yield Entry(
            f"{name}/{trucks}",
            path,
            {"trucks": trucks},
            known | {"best": float(row["best_ub"])},
            group,
        )


def classic() -> Iterator[Entry]:
    return _with_conventions("classic")


def vrplib() -> Iterator[Entry]:
    return _with_conventions("vrplib")


def classic_large() -> Iterator[Entry]:
    for row in table_of("classic-large/best.csv"):
        yield Entry(
            row["file"],
            DATA / "classic-large" / row["file"],
            {},
            {"best": float(row["best_known"])},
        )


def classic_several() -> Iterator[Entry]:
    """The classic files with a central depot and most parcels light, with more trucks."""
    for name in ("att48", "berlin52", "eil101", "gr120", "pr152", "gr229"):
        for trucks, drones in ((2, 2), (2, 4), (3, 3)):
            options = {"trucks": trucks, "drones": drones, "drone_speed": 2}
            yield Entry(f"{name}/{trucks}/{drones}", DATA / "classic" / f"{name}_0_80.csv", options)


def roads() -> Iterator[Entry]:
    for row in table_of("roads/days/best.csv"):
        yield _road_day(row, row["folder"], Path("days", row["folder"], "tbl_locations.csv"))


def whole() -> Iterator[Entry]:
    """The road days with loads, windows or both. For two of them no plan is known."""
    for row in table_of("roads/whole/best.csv"):
        rules: dict[str, Any] = {"start": "08:00"}
        if row["capacity"]:
            rules |= {"truck_capacity": float(row["capacity"]), "reload_time": 10}
        yield _road_day(row, Path(row["file"]).stem, Path("whole", row["file"]), **rules)


def minmax() -> Iterator[Entry]:
    for row in table_of("minmax/best.csv"):
        options = {"trucks": int(row["trucks"]), "drones": 0, "truck_metric": "euclidean"}
        label = f"{Path(row['file']).stem}/{row['trucks']}"
        yield Entry(
            label, DATA / "minmax" / row["file"], options, {"best": float(row["best_known"])}
        )


def windows() -> Iterator[Entry]:
    for row in table_of("windows/best.csv"):
        yield Entry(
            row["file"], DATA / "windows" / row["file"], {}, {"best": float(row["optimum"])}
        )


def capacity() -> Iterator[Entry]:
    return _one_truck_that_reloads("capacity", "best_known")


def cvrp() -> Iterator[Entry]:
    return _one_truck_that_reloads("cvrp", "optimum")


def ortec() -> Iterator[Entry]:
    for row in table_of("ortec/best.csv"):
        options = {"conventions": "file", "trucks": int(row["trucks"]), "no_reload": True}
        known = {"best": float(row["pyvrp_met"]), "best_lb": float(row["lower_bound"])}
        yield Entry(row["file"].split("-")[3], DATA / "ortec" / row["file"], options, known)


def mincost() -> Iterator[Entry]:
    for row in table_of("mincost/best.csv"):
        best, proven = float(row["best_known"]), row["proven"] == "yes"
        known = {"best": best, "published_ub": best, "published_lb": float(row["published_lb"])}
        known["published_lb"] = best if proven else known["published_lb"]
        path = DATA / "mincost" / row["file"]
        yield Entry(path.stem, path, {}, known, f"{row['customers']} customers")


def solomon() -> Iterator[Entry]:
    for row in table_of("solomon/best.csv"):
        path, known = DATA / "solomon" / row["file"], {"best": float(row["optimum"])}
        yield Entry(path.stem, path, {"objective": "cost"}, known, path.stem[:-2])


def generated() -> Iterator[Entry]:
    """Like ORLab's set, for those without the public data. Nothing is known of these."""
    for customers in (20, 60, 120, 200):
        for layout in ("random", "clustered", "mixed"):
            for depot in ("central", "corner"):
                for trucks in (1, 2, 4):
                    options = {
                        "customers": customers,
                        "layout": layout,
                        "depot": depot,
                        "trucks": trucks,
                    }
                    label = f"{customers}-{layout}-{depot}/{trucks}"
                    yield Entry(
                        label, None, options | {"seed": customers}, {}, _group(customers, trucks)
                    )


SUITES = {
    suite.__name__.replace("_", "-"): suite
    for suite in (
        orlab,
        roads,
        whole,
        classic,
        classic_several,
        classic_large,
        vrplib,
        minmax,
        windows,
        capacity,
        cvrp,
        ortec,
        mincost,
        solomon,
        generated,
    )
}


def _group(customers: int, trucks: int) -> str:
    return (
        "small" if customers <= LARGEST_SMALL else "large-one" if trucks == 1 else "large-several"
    )


def _road_day(row: dict[str, str], label: str, customers: Path, **rules: Any) -> Entry:
    options = {
        "truck_times": DATA / "roads" / "days" / row["folder"] / "tbl_truck_travel_data_PG.csv",
        "trucks": int(row["trucks"]),
        "drones": int(row["drones"]),
        "stop_time": float(row["stop_time"]),
    }
    known = {"best": float(row["best_known"])} if row["best_known"] else {}
    size = row["folder"].split("_")[1]
    return Entry(label, DATA / "roads" / customers, options | rules, known, f"{size} customers")


def _one_truck_that_reloads(folder: str, best: str) -> Iterator[Entry]:
    """It does so in no time, so that the makespan is the CVRP's total distance."""
    for row in table_of(f"{folder}/best.csv"):
        path = DATA / folder / row["file"]
        yield Entry(path.stem, path, {"conventions": "file"}, {"best": float(row[best])})


def _with_conventions(folder: str) -> Iterator[Entry]:
    for row in table_of(f"{folder}/best.csv"):
        options = {
            "trucks": int(row["trucks"]),
            "drones": int(row["drones"]),
            "drone_speed": float(row["drone_speed"]),
        }
        label = f"{Path(row['file']).stem}/{row['drones']}/{row['drone_speed']}"
        yield Entry(label, DATA / folder / row["file"], options, {"best": float(row["best_known"])})


def _one_truck_with_windows(path: Path) -> pdsc.Instance:
    """The number of nodes, a matrix that includes service, and a window per node."""
    text = re.sub("#.*", "", path.read_text())
    nodes, *numbers = map(float, text.split())
    times, limits = np.split(np.array(numbers), [int(nodes) ** 2])
    return pdsc.Instance(truck_times=times.reshape(int(nodes), -1), windows=limits.reshape(-1, 2))


def _with_legs_cut_off(instance: pdsc.Instance) -> pdsc.Instance:
    """After one decimal, as for the published optima."""
    nodes = np.arange(instance.customers + 1)
    times = np.floor(10 * instance.driving_times(nodes[:, None], nodes) + 1e-9) / 10
    return instance.replace(truck_times=times, travel=None)


def table_of(name: str) -> list[dict[str, str]]:
    if not (DATA / name).exists():
        raise SystemExit(f"{DATA / name} is missing: set PDSC_DATA, or run the suite 'generated'")
    with (DATA / name).open(newline="") as file:
        return list(csv.DictReader(file))
