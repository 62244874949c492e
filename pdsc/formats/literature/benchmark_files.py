"""The text formats of the literature: ORLab's, the least-cost one, and the classic PDSTSP."""

import itertools
import re
from pathlib import Path

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.flight import Drone, SimpleDrone
from pdsc.formats.literature.drone_times import read_drone_times
from pdsc.formats.places import Places
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import (
    NumberReader,
    Row,
    at_most_customers,
    check_lines,
    likely_separator,
    number_at,
    parse_number,
    place,
    split_rows,
    words,
)
from pdsc.instance import coerce

_ORLAB_DRONE = {
    "battery weight": "battery_kg",
    "battery capacity": "battery_ah",
    "max discharge current": "max_current_a",
    "voltage": "battery_volts",
}
_SETTING = re.compile(
    r'^[ \t"]*([A-Za-z][A-Za-z_ ]{0,40}?)[ "]*[,;:\t][ \t"]*([-+.\d][^\s;"]*?)[,;"\t ]*$',
    re.MULTILINE,
)
_MOST_HEADING_ROWS = 20
_CLASSIC_DRONE_SPEED = 2.0  # that of the benchmark's base case


def is_orlab(text: str) -> bool:
    return bool(_settings(text).keys() & _ORLAB_DRONE.keys())


def is_least_cost(text: str) -> bool:
    """Its family's files for the makespan are classic ones, with a fleet and an endurance."""
    own = {"truck unit cost", "drone unit cost", "truck cap", "drone cap", "truck time limit"}
    return bool(_settings(text).keys() & own)


def is_classic(text: str) -> bool:
    """Settings that name a drone speed, or a row of four cells for node 0."""
    head = text[:2000].replace('"', "")
    rows = itertools.islice(split_rows(head, likely_separator(text)), _MOST_HEADING_ROWS)
    depot = any(
        parse_number(row.cells[0]) == 0 and row.cell(3) and not any(row.cells[4:]) for row in rows
    )
    return depot or "drone speed" in _settings(text)


def parse_orlab(text: str, path: Path, options: ReadOptions) -> Places:
    options.refuse_own_conventions()
    settings = _settings(text)
    nodes = _nodes(text, "the weight", 1e9)
    drone = Drone(**{key: _setting(settings, name) for name, key in _ORLAB_DRONE.items()})  # type: ignore[arg-type]
    places = Places(
        coordinates=nodes[:, :2],
        weights=nodes[:, 2],
        drones=_drone_count(settings),
        truck_speed=_setting(settings, "truck speed"),
        truck_rounding="up",
        drone=drone,
    )
    if not options.drone and (table := options.drone_times or time_table_beside(path)):
        places.drone_times = read_drone_times(table, len(nodes) - 1, options.encoding)
        sizes = places.drone_times.shape[1]
        if sizes < min(options.drones or 0, drone.max_formation):
            places.notes.append(f"The time table has formations of at most {sizes} drones.")
    return places


def parse_least_cost(text: str, options: ReadOptions) -> Places:
    """The files of Nguyen, Dang, Hà and Pham (2022), in km, kg and hours."""
    options.refuse_own_conventions()
    settings, nodes = _settings(text), _nodes(text, "the weight", 1e9)
    speed, windows = _setting(settings, "drone speed"), np.tile([0, np.inf], (len(nodes), 1))
    windows[0, 1] = 60 * _setting(settings, "truck time limit")
    return Places(
        coordinates=nodes[:, :2],
        weights=nodes[:, 2],
        windows=windows,
        trucks=_truck_count(settings),
        drones=_drone_count(settings),
        truck_speed=_setting(settings, "truck speed"),
        truck_capacity=_setting(settings, "truck cap"),
        drone=SimpleDrone(
            speed_kmh=speed,
            payload_kg=_setting(settings, "drone cap"),
            range_km=speed * _setting(settings, "drone endurance"),
        ),
        further={
            "reload_time": None,
            "drones_back_by": 60 * _setting(settings, "drone time limit", 0),
            "truck_cost": {"per_km": _setting(settings, "truck unit cost", 0)},
            "drone_cost": {"per_km": _setting(settings, "drone unit cost", 0)},
            "objective": "cost",
        },
    )


def time_table_beside(path: Path) -> Path | None:
    table = path.parent / f"tau_kj_{path.name}"
    return table if table.exists() else None


def parse_classic(text: str) -> Places:
    settings = _settings(text)
    nodes, notes = _nodes(text, "the truck-only flag", 1e6), []
    # In Murray and Chu's files, the depot has the drone's speed in place of a flag.
    own_speed, nodes[0, 2], repeats = float(nodes[0, 2]), 0, False
    if len(wrong := np.flatnonzero(~np.isin(nodes[:, 2], (0, 1)))):
        raise InputError(f"node {wrong[0]}: the truck-only flag must be 0 or 1")
    if settings.keys() & {"num drones", "truck speed", "drone speed"}:
        drones, speed = _drone_count(settings), _setting(settings, "drone speed")
        truck_speed = _setting(settings, "truck speed")
    else:
        if len(nodes) < 2 or not np.array_equal(nodes[0, :2], nodes[-1, :2]):
            raise InputError(
                "without a header this must be a classic PDSTSP file, whose last row repeats the "
                "depot; a customer list needs the titles x and y, or latitude and longitude"
            )
        nodes, drones, truck_speed, repeats = nodes[:-1], 1, 1.0, True
        speed = _CLASSIC_DRONE_SPEED if own_speed in (0, 1) else own_speed
        if own_speed not in (0, 1):
            notes.append("This is Murray and Chu's form; their truck needs --truck-times tau.csv.")
    return Places(
        coordinates=nodes[:, :2],
        truck_only=nodes[:, 2] > 0,
        physical=False,
        drones=drones,
        truck_speed=truck_speed,
        drone_speed=speed,
        drone_endurance=_setting(settings, "drone endurance")
        if "drone endurance" in settings
        else np.inf,
        trucks=_truck_count({"num trucks": "1"} | settings),
        repeats_depot=repeats,
        notes=notes,
    )


def _settings(text: str) -> dict[str, str]:
    return {" ".join(words(key)): value for key, value in _SETTING.findall(text[:2000])}


def _setting(settings: dict[str, str], name: str, lowest: float = 1e-6) -> float:
    if name not in settings:
        raise InputError(f"the line with the {name.upper()} is missing, or has no number")
    value = parse_number(settings[name].replace(",", "."))
    return coerce.real_number(settings[name] if value is None else value, name.upper(), lowest, 1e6)


def _truck_count(settings: dict[str, str]) -> int:
    return coerce.whole_number(_setting(settings, "num trucks"), "NUM TRUCKS", 1, limits.MAX_TRUCKS)


def _drone_count(settings: dict[str, str]) -> int:
    return coerce.whole_number(
        _setting(settings, "num drones", 0), "NUM DRONES", 0, limits.MAX_DRONES
    )


def _nodes(text: str, last: str, highest: float) -> Floats:
    """The rows `id x y value` below any heading, without their ids."""
    check_lines(text)
    separator = likely_separator(text)
    rows = at_most_customers(split_rows(text, " " if separator == "\t" else separator))
    rows = list(itertools.dropwhile(lambda row: parse_number(row.cells[0]) is None, rows))
    if not rows:
        raise InputError("there are no rows of nodes")
    numbers = NumberReader((cell for row in rows for cell in row.cells), separator)
    return np.array([_node(numbers, row, node, last, highest) for node, row in enumerate(rows)])


def _node(numbers: NumberReader, row: Row, node: int, last: str, highest: float) -> list[float]:
    if number_at(numbers, row, 0, "the node", 0, 1e9) != node:
        raise InputError(f"{place(row, 0)}: expected node {node}; nodes count from 0, in order")
    if any(row.cells[4:]):
        raise InputError(f"{place(row, 4)}: a row has only four cells: node, x, y and {last}")
    far = limits.MAX_COORDINATE
    position = [number_at(numbers, row, column, "a coordinate", -far, far) for column in (1, 2)]
    return [*position, number_at(numbers, row, 3, last, 0, highest)]
