"""Seeded instances after ORLab's recipe, of any size."""

import numpy as np

from pdsc import coerce, limits
from pdsc.arrays import Floats
from pdsc.errors import InputError
from pdsc.formats.assembly import build_instance
from pdsc.formats.places import Places
from pdsc.formats.read_options import ReadOptions
from pdsc.instance import Instance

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
) -> Instance:
    """Customers in a square of 14 km, with ORLab's trucks and drone.

    Up to 200 customers lie on whole kilometres, and truck legs are rounded up to minutes, as at
    ORLab. More lie on a grid of 10 m, and legs are not rounded.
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
    return build_instance(name, places, ReadOptions(trucks=trucks, drones=drones))


def _clusters(rng: np.random.Generator, count: int) -> Floats:
    centres = rng.uniform(1, _SIDE_KM - 1, (int(rng.integers(3, 7)) + count // 200, 2))
    return rng.normal(centres[rng.integers(len(centres), size=count)], _CLUSTER_KM)
