"""TSPLIB and VRPLIB files: by the classic rules of the published PDSTSP values, or by their own."""

import re

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.literature.tsplib_distances import SCALABLE, TRAVELS, explicit_matrix, formula
from pdsc.formats.literature.tsplib_rules import pass_over_rules, take_rules, warn_of_other_rules
from pdsc.formats.literature.tsplib_sections import Sections
from pdsc.formats.places import Places
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.instance import coerce
from pdsc.instance.fields import check_size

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
    check_size(count - 1)
    file.number_nodes(count)
    order = _depot_first(file)
    numbers = [file.nodes[place] for place in order]
    places = Places(
        coordinates=None if points is None or axes > 2 else points[order],
        names=[file.names.get(node, str(node)) for node in numbers],
        ids=list(map(str, numbers)),
        orders=list(map(str, numbers)),
        file_rows=order,
        physical=False,
        truck_speed=1.0,
    )
    own_by_default = places.coordinates is None or options.objective == "cost"
    if options.conventions == "file" or (own_by_default and not options.conventions):
        _own_distances(file, kind, points, order, places)
        take_rules(file, order, places, options)
    elif places.coordinates is None:
        raise InputError("the classic conventions need a NODE_COORD_SECTION with x and y")
    else:
        places.drones = 1
        pass_over_rules(file, places)
        if "EDGE_WEIGHT_TYPE" in file:
            stated = shown(file.keys["EDGE_WEIGHT_TYPE"])
            places.notes.append(
                f"The EDGE_WEIGHT_TYPE {stated} is ignored, as for the published values."
            )
    warn_of_other_rules(file, places)
    return places


def _depot_first(file: Sections) -> list[int]:
    """The places of the nodes in the file."""
    stated = file.numbers("DEPOT").tolist() if "DEPOT" in file.sections else []
    depots = [node for node in stated if node != -1] or file.nodes[:1]
    if len(depots) > 1 and set(depots) <= set(file.nodes):
        raise InputError(f"the DEPOT_SECTION names {len(depots):,} depots, and pdsc plans for one")
    if len(depots) > 1 or depots[0] not in file.nodes:
        raise InputError("the DEPOT_SECTION must name one node of the file")
    depot = file.nodes.index(int(depots[0]))
    return [depot, *(place for place in range(len(file.nodes)) if place != depot)]


def _own_distances(
    file: Sections, kind: str, points: Floats | None, order: list[int], places: Places
) -> None:
    scale = (file.number("SCALE") if "SCALE" in file.keys else 0) or 1
    distances = formula(kind, scale)
    if kind not in ("EXPLICIT", *TRAVELS) and not distances:
        raise InputError(f"the EDGE_WEIGHT_TYPE {shown(kind)} has no formula that pdsc knows")
    if (needed := "EDGE_WEIGHT" if kind == "EXPLICIT" else "NODE_COORD") not in file.sections:
        raise InputError(f"the EDGE_WEIGHT_TYPE {kind} needs a {needed}_SECTION")
    places.notes.append(f"Distances are the file's own, of the type {kind}.")
    if scale != 1 and not kind.startswith(tuple(SCALABLE)):
        places.notes.append(f"{WARNING}the SCALE is ignored for distances of the type {kind}.")
    if kind in TRAVELS and (scale == 1 or not distances or kind == "EXACT_2D"):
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
        assert points is not None and distances
        matrix = np.array([distances(point, points) for point in points])
    np.fill_diagonal(matrix, 0)
    places.truck_times = matrix[np.ix_(order, order)]
    if kind in (
        "GEO",
        "ATT",
        "EUC_3D",
        "EXACT_3D",
        "CEIL_3D",
        "FLOOR_3D",
    ):  # these are straight lines, in a unit of their own
        places.drone_distances = places.truck_times[0, 1:]
