"""The flags that several commands share."""

import argparse
import re
from typing import Any, NoReturn

import pdsc
from pdsc.basics.wording import shown
from pdsc.cli.exits import UNUSABLE
from pdsc.cli.streams import tell, warn
from pdsc.version import __version__

MODELS = ("auto", "none", "cumulative", "cp1", "cp2", "cp3", "milp")
# Flag, type, placeholder and help for each option of `pdsc.read` other than the fleet.
_READING: tuple[tuple[str, type, str, str], ...] = (
    ("--truck-speed", float, "V", "km/h (default 30); for benchmark files, distance per time"),
    ("--truck-metric", str, "NAME", "manhattan (default) or euclidean, the straight line"),
    ("--truck-rounding", str, "HOW", "round each leg: none, up or nearest (default: by format)"),
    ("--streets", str, "FILE|URL", "drive on an OpenStreetMap extract, or ask an OSRM server"),
    ("--truck-times", str, "FILE", "road times: a matrix, a from-to list or a router's answer"),
    ("--truck-times-unit", str, "UNIT", "s, min or h, if that file's header names none"),
    ("--stop-time", float, "MIN", "a truck's minutes at each customer (default 0)"),
    ("--drone", str, "FILE", "your own drone, in TOML (default: ORLab's)"),
    ("--drone-speed", float, "V", "for classic PDSTSP and TSPLIB files"),
    ("--drone-times", str, "FILE", "a table of flight times in ORLab's form"),
    ("--turnaround", float, "MIN", "minutes to ready the drones for each mission (default 0)"),
    ("--max-formation", int, "K", "no formation has more drones"),
    ("--encoding", str, "NAME", "of text files that are not Unicode (default: detected)"),
    ("--sheet", str, "NAME", "the sheet of a workbook"),
    ("--column", list, "ROLE=TITLE", "which column is latitude, weight and so on; may be repeated"),
    ("--unit", list, "ROLE=UNIT", "of a list's x, weight, service or window, as in service=s"),
    ("--windows-from", str, "WHEN", "start or midnight: from when a list's numbers count"),
    ("--weight", float, "KG", "of each parcel that has none"),
    ("--depot", str, "NAME|LAT,LON", "the depot's row, or else its position or its address"),
    ("--conventions", str, "WHICH", "classic, or file: a TSPLIB or Solomon file's own rules"),
)
_DAY: tuple[tuple[str, type, str, str], ...] = (
    ("--truck-capacity", float, "KG", "what a truck carries at once"),
    ("--reload-time", float, "MIN", "a truck's time at the depot between loads (default 0)"),
    ("--no-reload", bool, "", "each truck is loaded only once"),
    ("--start", str, "HH:MM", "when the vehicles leave; may have a date and a zone"),
    ("--back-by", str, "HH:MM", "the end of the shift"),
    ("--drones-back-by", str, "HH:MM", "the end of the drones' shift, if that is earlier"),
    ("--open-tours", bool, "", "trucks finish at their last stop"),
)
_LEAVING: tuple[tuple[str, type, str, str], ...] = (
    ("--leave-over", bool, "", "serve as many as possible, by the column priority if there is one"),
    ("--priority-ranks", bool, "", "1 is the most urgent (default: a larger number counts more)"),
)
_AIR: tuple[tuple[str, type, str, str], ...] = (
    ("--zones", list, "FILE", "where drones may not fly: ED-318, ED-269, GeoJSON or KML"),
    ("--permit", list, "ID", "a zone that they may enter, by its identifier or name"),
    ("--zone-margin", float, "M", "the distance to keep from zones (default 30)"),
    ("--terrain", list, "FILE", "the ground: an SRTM tile, a GeoTIFF, or sea for all the rest"),
    ("--wind", str, "SPEED@FROM", "as 8@270 (m/s, from the west), 30km/h@W or 15kn@SW"),
)
_COSTS: tuple[tuple[str, type, str, str], ...] = (
    ("--objective", str, "WHAT", "makespan or cost (default: makespan, unless a file has prices)"),
    ("--truck-cost", list, "RATE", "of driving, as 1.25/km or 30/h; given twice, they add up"),
    ("--drone-cost", list, "RATE", "likewise, for each drone of a formation"),
    ("--wage", list, "RATE", "as 45/h, for each truck from when it leaves until it is back"),
)


class _OneSheet(argparse.Action):
    def __call__(self, _: Any, given: argparse.Namespace, sheet: Any, flag: Any = None) -> None:
        if given.sheet not in (None, sheet):
            warn(f"--sheet {shown(given.sheet)} is not read; only pdsc-batch takes several days")
        given.sheet = sheet


class Parser(argparse.ArgumentParser):
    def __init__(self, name: str, description: str, examples: str) -> None:
        super().__init__(
            prog=name,
            description=description,
            epilog="examples:\n" + examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        self.add_argument("--version", action="version", version=f"{name} {__version__}")
        self._negative_number_matcher = re.compile(r"-\.?\d")  # as in --depot -33.9,151.2

    def error(self, message: str) -> NoReturn:
        tell(f"{self.prog}: error: {message} (see --help)")
        raise SystemExit(UNUSABLE)

    def add_fleet(self) -> None:
        self.add_argument("--trucks", type=int, metavar="S", help="default: the file's, or one")
        self.add_argument("--drones", type=int, metavar="M", help="default: the file's")

    def add_reading(self, without: tuple[str, ...] = ()) -> None:
        rows = tuple(row for row in _READING if row[0] not in without)
        self._add_group("reading the instance", rows)
        self.add_day()
        self._add_group("where not everyone fits", _LEAVING)
        self._add_group("the air; files and permits may be repeated", _AIR)
        self._add_group("costs", _COSTS)

    def add_day(self) -> None:
        self._add_group("the rules of the day", _DAY)

    def _add_group(self, title: str, table: tuple[tuple[str, type, str, str], ...]) -> None:
        group = self.add_argument_group(title)
        for flag, kind, metavar, text in table:
            if kind is bool:
                group.add_argument(flag, action="store_true", default=None, help=text)
            elif kind is list:
                group.add_argument(flag, action="append", metavar=metavar, help=text)
            elif flag == "--sheet":
                group.add_argument(flag, action=_OneSheet, metavar=metavar, help=text)
            else:
                group.add_argument(flag, type=kind, metavar=metavar, help=text)

    def add_solving(self, **model: Any) -> Any:
        group = self.add_argument_group("solving")
        group.add_argument("--model", **model)
        group.add_argument(
            "--no-valid-inequality",
            dest="valid_inequality",
            action="store_false",
            help="leave the paper's inequality out of cp1, cp2, cp3 and milp",
        )
        group.add_argument(
            "--time-limit", type=float, default=60.0, metavar="SECONDS", help="default 60"
        )
        group.add_argument(
            "--iterations",
            type=int,
            metavar="N",
            help="per worker; makes --model none reproducible",
        )
        group.add_argument(
            "--certify", action="store_true", help="store a proof of the bound for pdsc-verify"
        )
        group.add_argument(
            "--no-tidy",
            dest="tidy",
            action="store_false",
            help="stop at the first plan of the best makespan, however much it drives",
        )
        group.add_argument(
            "--as-printed", action="store_true", help="leave our rows out of the paper's models"
        )
        group.add_argument(
            "--solver-log", action="store_true", help="of CP-SAT or SCIP, for a single model"
        )
        group.add_argument(
            "--solver-option",
            action="append",
            metavar="NAME=VALUE",
            help="a parameter of that solver; may be repeated",
        )
        return group


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    rows = *_READING, *_DAY, *_LEAVING, *_AIR, *_COSTS
    names = [flag[2:].replace("-", "_") for flag, *_ in rows]
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def read_instance(path: Any, quiet: bool = False, **options: Any) -> "pdsc.Instance":
    """Read it, and pass its warnings on."""
    from pdsc.formats.plausibility import warnings_of

    instance = pdsc.read(path, **options, on_message=None if quiet else tell)
    for text in warnings_of(instance):
        warn(f"{path}: {text}")
    return instance


def fleet_options(arguments: argparse.Namespace) -> dict[str, Any]:
    fleet = {"trucks": arguments.trucks, "drones": arguments.drones}
    return {name: count for name, count in fleet.items() if count is not None}
