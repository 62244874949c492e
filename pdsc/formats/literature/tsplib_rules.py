"""The rules in a TSPLIB or VRPLIB file: those that pdsc has, and a warning for each other."""

import re

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import listing, number
from pdsc.errors import InputError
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
_KNOWN = re.compile(
    "NAME|COMMENT.*|TYPE|DIMENSION|(NODE_COORD|EDGE_WEIGHT|DISPLAY_DATA)(_TYPE|_FORMAT)?|DEPOT|SCALE"
    "|DEMAND|DEMAND_DIMENSION|CAPACITY|TIME_WINDOW|SERVICE_TIME|VEHICLES|DISTANCE|BEST.*|OPTIM.*"
)
_MEANINGS = {
    "PICKUP|BACKHAUL|PD|VRPB": "pickups",
    "DURATION|LENGTH": "a limit on a tour's length",
    "CAPACITY": "a second kind of capacity",
    "^(MLP|TRP|CCVRP)$": "the sum of the arrival times as the aim",
}
_PLAIN_TYPE = re.compile(r"|[AM]?TSP(TW)?|A?[DO]?C?O?VRP(TW)?|PDS(TSP|VRP)|(MT|HF)C?VRP(TW)?")
_RELOADS = "VEHICLES_RELOAD_DEPOT"
_WITHOUT_RULES = {"DISPLAY_DATA", "EDGE_WEIGHT", "NODE_COORD"}  # sections


def take_rules(file: Sections, order: list[int], places: Places, options: ReadOptions) -> None:
    count = len(order)
    if "DEMAND" in file.sections:
        places.weights = np.append(0.0, _demands(file, count)[order[1:]])
        places.truck_capacity = _capacity(file, places)
    if "SERVICE_TIME" in file.sections:
        places.service_times = file.table("SERVICE_TIME", 1, count)[order, 0]
    elif "SERVICE_TIME" in file:
        places.service_times = np.full(count, file.number("SERVICE_TIME"))
    if "TIME_WINDOW" in file.sections:
        set_windows(places, file.table("TIME_WINDOW", 2, count)[order])
    if _is_open(file):
        places.further["open_tours"] = True
        places.notes.append("The tours are open, as the file's TYPE says.")
    _take_fleet(file, places, options, _allows_reloads(file))
    if _has_length_limit(file):
        _take_length_limit(file.number("DISTANCE"), places, options)


def pass_over_rules(file: Sections, places: Places) -> None:
    """As the published PDSTSP values do."""
    if ignored := [what for key, what in _RULES.items() if key in file]:
        places.notes.append(f"Ignored in the file: {', '.join(ignored)}.")
    for key in _RULES:
        file.unread.pop(key, None)
    for stated, what in ((_is_open, "open tours"), (_has_length_limit, "limit on a tour's length")):
        if stated(file):
            places.notes.append(
                f"{WARNING}the file's {what} would need --conventions file; that is ignored."
            )


def set_windows(places: Places, windows: Floats) -> None:
    """Time 0 is when the depot opens."""
    if opens := windows[0, 0]:
        places.notes.append(f"Times count from {opens:g}, when the depot opens.")
    for node in np.flatnonzero(windows[:, 1] < np.maximum(windows[:, 0], opens))[:1]:
        name = places.names[node] if places.names else node
        raise InputError(f"the window of node {name} closes before it or the depot opens")
    places.windows = np.maximum(windows - opens, 0)


def set_fleet(places: Places, vehicles: float, options: ReadOptions, reloads: bool = False) -> None:
    """For the least cost, the literature has up to so many trucks, each with one load."""
    places.trucks = max(min(int(vehicles), limits.MAX_TRUCKS, places.count - 1), 1)
    if places.truck_capacity is not None and options.reload_time is None and not reloads:
        places.further["reload_time"] = None
        places.notes.append("Each truck is loaded once, as in the literature; see --reload-time.")


def _type(file: Sections) -> str:
    return "".join(file.keys.get("TYPE", "").upper().split()[:1])


def _is_open(file: Sections) -> bool:
    return bool(re.fullmatch(r"A?D?(OC?|CO)VRP(TW)?", _type(file)))


def _has_length_limit(file: Sections) -> bool:
    """LKH's files write 0 or a row of nines for none."""
    return not re.fullmatch(r"|0+\.?0*|9{5,}\.?\d*", file.keys.get("DISTANCE", ""))


def _demands(file: Sections, count: int) -> Floats:
    if "DEMAND_DIMENSION" in file.keys and file.number("DEMAND_DIMENSION") > 1:
        raise InputError("pdsc has no rule for a second kind of capacity, as in DEMAND_DIMENSION")
    demands = file.table("DEMAND", 1, count, -limits.MAX_TIME)[:, 0]
    for node in np.flatnonzero(demands < 0)[:1]:
        raise InputError(
            f"node {file.nodes[node]} has a negative demand, and pdsc has no rule for pickups"
        )
    return demands


def _capacity(file: Sections, places: Places) -> float | None:
    if "CAPACITY" not in file.sections:
        return file.number("CAPACITY") if "CAPACITY" in file.keys else None
    capacities = _per_vehicle(file, "CAPACITY")[:, 1]
    least = coerce.real_number(capacities.min(), "a capacity", 0, limits.MAX_TIME)
    if least < capacities.max():
        places.notes.append(
            f"{WARNING}the CAPACITY_SECTION gives each truck a capacity of its own, but pdsc's "
            f"trucks are alike; all get the least, {number(least)}."
        )
    return least


def _per_vehicle(file: Sections, section: str) -> Floats:
    """Rows of a vehicle and one value."""
    lines = [line.split() for line in file.sections[section].strip().split("\n") if line.strip()]
    if not lines or any(len(line) != 2 for line in lines):
        raise InputError(f"each line of the {section}_SECTION needs a vehicle and one number")
    return file.numbers(section).reshape(-1, 2)


def _allows_reloads(file: Sections) -> bool:
    """For all vehicles. If only for some, the section stays unread, and is named."""
    if _RELOADS not in file.sections:
        return _type(file).startswith("MT") and "VRP" in _type(file)
    lines = [line.split() for line in file.sections[_RELOADS].split("\n")]
    allowed = {line[0] for line in lines if len(line) > 1}
    if for_all := len(allowed) >= (file.number("VEHICLES") if "VEHICLES" in file.keys else 1):
        file.unread.pop(_RELOADS, None)
    return for_all


def _take_fleet(file: Sections, places: Places, options: ReadOptions, reloads: bool) -> None:
    has_fleet = "VEHICLES" in file.keys
    has_limits = places.windows is not None or _has_length_limit(file) or _is_open(file)
    if options.objective == "cost" and (has_fleet or has_limits):
        unstated = 1 if places.truck_capacity is None else places.count
        set_fleet(places, file.number("VEHICLES") if has_fleet else unstated, options, reloads)
    elif has_fleet and _type(file) in ("TSP", "ATSP", "MTSP"):  # the min-max problem
        set_fleet(places, file.number("VEHICLES"), options)
    elif has_fleet:
        places.notes.append("The file's VEHICLES are an upper limit; the fleet is --trucks.")


def _take_length_limit(limit: float, places: Places, options: ReadOptions) -> None:
    """It is the end of the shift, if a tour is one trip without waiting and nothing else ends."""
    has_capacity = places.truck_capacity is not None or options.truck_capacity is not None
    loaded_once = not has_capacity or options.no_reload or "reload_time" in places.further
    changed = options.drones or options.back_by is not None or options.truck_speed
    if loaded_once and places.windows is None and not changed:
        places.windows = np.tile([0.0, np.inf], (places.count, 1))
        places.windows[0, 1] = limit
        places.notes.append(f"The limit of {number(limit)} on a tour's length is the shift.")
    else:
        places.notes.append(
            f"{WARNING}the limit of {number(limit)} on a tour's length is ignored; pdsc keeps it "
            "only as the shift, with --no-reload and without windows or drones."
        )


def warn_of_other_rules(file: Sections, places: Places) -> None:
    """Once the file is read."""
    if idle := [f"{name}_SECTION" for name in file.unread if name in _WITHOUT_RULES]:
        places.notes.append(f"Not used in the file: {', '.join(idle)}.")
    names = [name for name in file.unread if name not in _WITHOUT_RULES]
    names += [name for name in file.keys if not _KNOWN.fullmatch(name)]
    names += [_type(file)] * (not _PLAIN_TYPE.fullmatch(_type(file)))
    if names:
        meant = [text for form, text in _MEANINGS.items() if any(re.search(form, n) for n in names)]
        places.notes.append(
            f"{WARNING}pdsc has no rule for the file's {listing(names, 10)}"
            + f" ({', '.join(meant)})" * bool(meant)
            + ", and plans plain deliveries without."
        )
