"""Seeded instances after ORLab's recipe, of any size."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.formats.assembly import build_instance
from pdsc.formats.places import Places
from pdsc.formats.read_options import ReadOptions
from pdsc.instance import Instance, coerce
from pdsc.plan.timetable import timetable, with_reloads

LAYOUTS = {"random": "r", "clustered": "c", "mixed": "rc"}
DEPOTS = {"central": "c", "corner": "e"}

_SIDE_KM = 14
_MOST_ON_GRID = 200  # ORLab's size; more customers would only pile up on its whole kilometres
_CLUSTER_KM = 0.7
# A log-normal fit to ORLab's parcels: half weigh under 0.75 kg, and a tenth over 8 kg.
_MEDIAN_KG, _SPREAD, _LIGHTEST_KG, _HEAVIEST_KG = 0.75, 1.85, 0.45, 50.0


def generate(
    customers: int,
    *,
    layout: str = "random",
    depot: str = "central",
    trucks: int = 1,
    drones: int | None = None,
    seed: int = 0,
    windows: float | None = None,
    missing_roads: float | None = None,
    truck_capacity: float | None = None,
    reload_time: float | None = None,
    no_reload: bool | None = None,
    start: str | None = None,
    back_by: str | float | None = None,
    open_tours: bool | None = None,
    drones_back_by: str | float | None = None,
) -> Instance:
    """Customers in a square of 14 km, with ORLab's trucks and drone.

    Up to 200 customers lie on whole kilometres, and truck legs are rounded up to minutes, as at
    ORLab. More lie on a grid of 10 m, and legs are not rounded.

    `windows` is their width in minutes, and `missing_roads` the share of legs that have none. Both
    leave room for one tour per truck through a sector of the town.
    """
    customers = coerce.whole_number(customers, "customers", 0, limits.MAX_CUSTOMERS)
    if layout not in LAYOUTS or depot not in DEPOTS:
        raise InputError(
            f"the layouts are {', '.join(LAYOUTS)}, and the depots {', '.join(DEPOTS)}"
        )
    rng = np.random.default_rng(coerce.whole_number(seed, "the seed", 0, 2**63 - 1))
    clustered = {"random": 0, "clustered": customers, "mixed": customers // 2}[layout]
    on_grid = customers <= _MOST_ON_GRID
    margin = 0.5 if on_grid else 0.0  # so that the border's grid points get their share
    scattered = rng.uniform(-margin, _SIDE_KM + margin, (customers - clustered, 2))
    home = [_SIDE_KM / 2 if depot == "central" else 0.0] * 2
    points = np.vstack([home, scattered, _clusters(rng, clustered)]).clip(0, _SIDE_KM)
    weights = rng.lognormal(np.log(_MEDIAN_KG), _SPREAD, customers).clip(_LIGHTEST_KG, _HEAVIEST_KG)
    places = Places(
        coordinates=points.round(0 if on_grid else 2),
        weights=np.append(0.0, weights.round(2)),
        drones=int(rng.integers(3, 7) if customers <= 30 else rng.integers(5, 13)),
        truck_rounding="up" if on_grid else "none",
    )
    name = f"{customers}-{LAYOUTS[layout]}-{DEPOTS[depot]}-seed{seed}"
    options = ReadOptions(
        trucks=trucks,
        drones=drones,
        truck_capacity=truck_capacity,
        reload_time=reload_time,
        no_reload=no_reload,
        start=start,
        back_by=back_by,
        open_tours=open_tours,
        drones_back_by=drones_back_by,
    )
    instance = build_instance(name, replace(places), options)
    if windows is not None:
        width = coerce.real_number(windows, "the width of the windows", 1, 1e6)
        places.windows = _windows(instance, width, rng)
        instance = build_instance(name, places, options)
    if missing_roads is not None:
        share = coerce.real_number(missing_roads, "the share of missing roads", 0, 1)
        instance = instance.replace(truck_times=_with_gaps(instance, share, rng), travel=None)
    return instance


def _sector_tours(instance: Instance) -> Iterator[list[int]]:
    """Each goes on to the nearest customer, and reloads when it must."""
    assert instance.coordinates is not None
    east, north = (instance.coordinates[1:] - instance.coordinates[0]).T
    for left in np.array_split(1 + np.argsort(np.arctan2(north, east)), instance.trucks):
        tour = [0]
        while len(left):
            tour.append(int(left[instance.driving_times(tour[-1], left).argmin()]))
            left = left[left != tour[-1]]
        yield [0, *with_reloads(instance, tour[1:]), 0]


def _windows(instance: Instance, width: float, rng: np.random.Generator) -> Floats:
    windows = np.zeros((instance.customers + 1, 2))
    for tour in _sector_tours(instance):
        served = timetable(instance, tour).begins
        opens = np.floor(np.maximum(served - (width - 1) * rng.random(len(served)), 0))
        windows[tour[1:]] = np.column_stack([opens, opens + width])
    windows[0] = 0, np.inf
    return windows


def _with_gaps(instance: Instance, share: float, rng: np.random.Generator) -> Floats:
    if instance.customers > limits.MAX_ROAD_CUSTOMERS:
        raise InputError(f"missing roads are limited to {limits.MAX_ROAD_CUSTOMERS:,} customers")
    nodes = np.arange(instance.customers + 1)
    missing = rng.random((len(nodes), len(nodes))) < share
    for tour in _sector_tours(instance):
        missing[tour[:-1], tour[1:]] = False
    return np.where(missing, np.inf, instance.driving_times(nodes[:, None], nodes))


def _clusters(rng: np.random.Generator, count: int) -> Floats:
    centres = rng.uniform(1, _SIDE_KM - 1, (int(rng.integers(3, 7)) + count // 200, 2))
    return rng.normal(centres[rng.integers(len(centres), size=count)], _CLUSTER_KM)
