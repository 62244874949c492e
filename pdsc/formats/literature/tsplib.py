"""TSPLIB and VRPLIB files: by the classic rules of the published PDSTSP values, or by their own."""

import re

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.literature.tsplib_distances import FORMULAS, TRAVELS, explicit_matrix
from pdsc.formats.literature.tsplib_sections import Sections
from pdsc.formats.places import Places
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.instance import coerce

_RULES = {
    "DEMAND": "demands",
    "CAPACITY": "the capacity",
    "TIME_WINDOW": "time windows",
    "SERVICE_TIME": "service times",
}
_KNOWN_SECTIONS = {"NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEPOT", *_RULES} - {"CAPACITY"}
_OTHER_PROBLEMS = {"SOP": "sequential ordering", "HCP": "Hamiltonian cycle", "TOUR": "tour"}


def is_tsplib(text: str) -> bool:
    sections = r"^[ \t]*(NODE_COORD|EDGE_WEIGHT|EDGE_DATA|TOUR)_SECTION"
    return bool(re.search(sections, text[:20_000], re.MULTILINE))


def parse_tsplib(text: str, options: ReadOptions) -> Places:
    file = Sections(text)
    if problem := _OTHER_PROBLEMS.get(file.keys.get("TYPE", "").upper()):
        raise InputError(f"this is a TSPLIB {problem} file, which pdsc does not take")
    kind = file.keys.get("EDGE_WEIGHT_TYPE", "EXPLICIT" if "EDGE_WEIGHT" in file else "").upper()
    count = (
        coerce.whole_number(file.number("DIMENSION"), "the DIMENSION", 1, 10**9)
        if "DIMENSION" in file
        else None
    )
    axes = 3 if kind.endswith(("3D", "XRAY1", "XRAY2")) else 2
    points = (
        file.table("NODE_COORD", axes, count, -limits.MAX_COORDINATE)
        if "NODE_COORD" in file.sections
        else None
    )
    if not (count := count if points is None else len(points)):
        raise InputError("there is no DIMENSION")
    order = _depot_first(file, count)
    places = Places(
        coordinates=None if points is None or axes > 2 else points[order],
        names=[str(node + 1) for node in order],
        file_rows=order,
        physical=False,
        truck_speed=1.0,
    )
    own_by_default = places.coordinates is None or options.objective == "cost"
    if options.conventions == "file" or (own_by_default and not options.conventions):
        _own_distances(file, kind, points, order, places)
        _own_rules(file, order, places, options)
    elif places.coordinates is None:
        raise InputError("the classic conventions need a NODE_COORD_SECTION with x and y")
    else:
        places.drones = 1
        if ignored := [what for key, what in _RULES.items() if key in file]:
            places.notes.append(f"Ignored in the file: {', '.join(ignored)}.")
        if "EDGE_WEIGHT_TYPE" in file:
            stated = shown(file.keys["EDGE_WEIGHT_TYPE"])
            places.notes.append(
                f"The EDGE_WEIGHT_TYPE {stated} is ignored, as for the published values."
            )
    return places


def set_windows(places: Places, windows: Floats) -> None:
    """Time 0 is when the depot opens."""
    if opens := windows[0, 0]:
        places.notes.append(f"Times count from {opens:g}, when the depot opens.")
    for node in np.flatnonzero(windows[:, 1] < np.maximum(windows[:, 0], opens))[:1]:
        name = places.names[node] if places.names else node
        raise InputError(f"the window of node {name} closes before it or the depot opens")
    places.windows = np.maximum(windows - opens, 0)


def set_fleet(places: Places, vehicles: float, options: ReadOptions) -> None:
    """For the least cost, the literature has up to so many trucks, each with one load."""
    places.trucks = max(min(int(vehicles), limits.MAX_TRUCKS, places.count - 1), 1)
    if places.truck_capacity is not None and options.reload_time is None:
        places.further["reload_time"] = None
        places.notes.append("Each truck is loaded once, as in the literature; see --reload-time.")


def _depot_first(file: Sections, count: int) -> list[int]:
    stated = file.numbers("DEPOT").tolist() if "DEPOT" in file.sections else []
    depots = [node - 1 for node in stated if node != -1] or [0]
    if len(depots) > 1 or depots[0] not in range(count):
        raise InputError("the DEPOT_SECTION must name one node of the file")
    return [int(depots[0]), *(node for node in range(count) if node != depots[0])]


def _own_distances(
    file: Sections, kind: str, points: Floats | None, order: list[int], places: Places
) -> None:
    if kind not in ("EXPLICIT", *TRAVELS, *FORMULAS):
        raise InputError(f"the EDGE_WEIGHT_TYPE {shown(kind)} has no formula that pdsc knows")
    if (needed := "EDGE_WEIGHT" if kind == "EXPLICIT" else "NODE_COORD") not in file.sections:
        raise InputError(f"the EDGE_WEIGHT_TYPE {kind} needs a {needed}_SECTION")
    places.notes.append(f"Distances are the file's own, of the type {kind}.")
    if kind in TRAVELS:
        places.truck_metric, places.truck_rounding = TRAVELS[kind]
        return
    if len(order) - 1 > limits.MAX_MATRIX_CUSTOMERS:
        raise InputError(
            f"{kind} distances are limited to {limits.MAX_MATRIX_CUSTOMERS:,} customers"
        )
    if kind == "EXPLICIT":
        layout = file.keys.get("EDGE_WEIGHT_FORMAT", "").upper()
        matrix = explicit_matrix(file.numbers("EDGE_WEIGHT"), layout, len(order))
    else:
        assert points is not None
        matrix = np.array([FORMULAS[kind](point, points) for point in points])
    np.fill_diagonal(matrix, 0)
    places.truck_times = matrix[np.ix_(order, order)]
    if kind in ("GEO", "ATT", "EUC_3D"):  # these are straight lines, in a unit of their own
        places.drone_distances = places.truck_times[0, 1:]


def _own_rules(file: Sections, order: list[int], places: Places, options: ReadOptions) -> None:
    count = len(order)
    if "DEMAND" in file.sections:
        places.weights = np.append(0.0, file.table("DEMAND", 1, count)[order[1:]])
        places.truck_capacity = file.number("CAPACITY") if "CAPACITY" in file.keys else None
    if "SERVICE_TIME" in file.sections:
        places.service_times = file.table("SERVICE_TIME", 1, count)[order, 0]
    elif "SERVICE_TIME" in file:
        places.service_times = np.full(count, file.number("SERVICE_TIME"))
    if "TIME_WINDOW" in file.sections:
        set_windows(places, file.table("TIME_WINDOW", 2, count)[order])
    if options.objective == "cost" and ("VEHICLES" in file.keys or places.windows is not None):
        is_tour = "VEHICLES" not in file.keys and places.truck_capacity is None
        vehicles = file.number("VEHICLES") if "VEHICLES" in file.keys else 1 if is_tour else count
        set_fleet(places, vehicles, options)
    elif "VEHICLES" in file.keys:
        places.notes.append("The file's VEHICLES are an upper limit; the fleet is --trucks.")
    unknown = [f"{name}_SECTION" for name in file.sections if name not in _KNOWN_SECTIONS]
    if unknown := unknown + [key for key in file.keys if key.endswith(("DISTANCE", "DURATION"))]:
        places.notes.append(f"{WARNING}pdsc has no rule for the file's {', '.join(unknown)}.")
