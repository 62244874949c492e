"""pdsc-batch"""

from __future__ import annotations

import argparse
import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pdsc
from pdsc.basics import limits
from pdsc.basics.clock_times import parse_clock
from pdsc.basics.wording import count, number, shown
from pdsc.cli import exits, flags
from pdsc.cli.progress import Progress
from pdsc.cli.streams import say

if TYPE_CHECKING:
    from pdsc.batch.cases import Case
    from pdsc.batch.days import About
    from pdsc.batch.executors import Executor
    from pdsc.batch.methods import Method
    from pdsc.batch.money import VehiclePrices
    from pdsc.batch.study import Record

MOST_CASES = 100_000
_SETTINGS = {"yes": [True], "no": [False], "both": [True, False]}
_EXAMPLES = """\
  pdsc-batch deliveries.csv --trucks 1-3 --drones 0-8 --deadline 90 -o study/
  pdsc-batch week.xlsx --sheet Mon --sheet Tue --drones 0-6 --start 08:00 --deadline 13:45
  pdsc-batch deliveries.csv --drones 2,4,8 --coupling both -o study/
  pdsc-batch deliveries.csv --trucks 1-2 --drones 0-6 --deadline 90 --truck-cost 1.25/km \\
      --truck-price 150 --drone-price 12 -o study/
  pdsc-batch *.txt --trucks 2-3 --model cp2,cp3 --warm-start rnr,none --inequality both
  pdsc-batch *.json --seeds 0-9 --scheduler tcp://127.0.0.1:8786 -o runs/

Run the same command again to go on after an interruption.
exit status: 0 done, 1 some case failed, 2 unusable input, 130 or 143 interrupted
"""


def main(argv: Sequence[str] | None = None) -> int:
    parser = flags.Parser("pdsc-batch", "Solve many instances, fleets and seeds.", _EXAMPLES)
    add = parser.add_argument
    add("instances", nargs="+", metavar="INSTANCE", help="in any format that pdsc-solve reads")
    add(
        "--trucks",
        type=_numbers,
        metavar="RANGE",
        help="as in 2, 1-3 or 1,2,4 (default: the file's)",
    )
    add("--drones", type=_numbers, metavar="RANGE", help="default: the file's")
    add("--seeds", "--seed", type=_numbers, default=[0], metavar="RANGE", help="default 0")
    add("--coupling", choices=_SETTINGS, default="yes", help="may drones form formations?")
    add(
        "--deadline", metavar="TIME", help="as 13:45, or 90 from the start: name the smallest fleet"
    )
    add(
        "--sheet", action="append", dest="sheets", metavar="NAME", help="repeat it for several days"
    )
    add("--truck-price", type=float, metavar="X", help="for a day: name the cheapest fleet")
    add("--drone-price", type=float, metavar="X", help="for a day, whether it is used or not")
    add("-o", "--output", default="study", metavar="FOLDER", help="default study")
    add("-q", "--quiet", action="store_true", help="show no progress")
    add("--workers", type=int, metavar="N", help="local processes (default: cores / threads)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")
    solving = parser.add_solving(
        type=_names(flags.MODELS),
        action="extend",
        metavar="LIST",
        help=f"to compare, as in cp2,cp3; of {', '.join(flags.MODELS)} (default auto)",
    )
    solving.add_argument(
        "--warm-start",
        type=_names(("rnr", "none")),
        action="extend",
        metavar="LIST",
        help="rnr (default), none, or rnr,none",
    )
    solving.add_argument(
        "--inequality", choices=_SETTINGS, action="append", help="the paper's (default yes)"
    )
    solving.add_argument(
        "--max-formation",
        dest="formations",
        type=_numbers,
        action="extend",
        metavar="RANGE",
        help="no formation has more drones",
    )
    solving.add_argument("--threads", type=int, default=1, metavar="N", help="per case (default 1)")
    parser.add_reading(without=("--max-formation", "--sheet"))
    return exits.run_command(parser, _batch, argv)


def _names(choices: Sequence[str]) -> Callable[[str], list[str]]:
    def read(text: str) -> list[str]:
        names = [name.strip() for name in text.split(",")]
        for name in (name for name in names if name not in choices):
            raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(choices)}")
        return names

    return read


def _numbers(text: str) -> list[int]:
    numbers: list[int] = []
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,18})\s*(?:-\s*(\d{1,18})\s*)?", part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (1, 0)
        if not 0 <= last - first < MOST_CASES - len(numbers):
            raise argparse.ArgumentTypeError(
                f"{part!r} is not a number or a usable range such as 1-3"
            )
        numbers += range(first, last + 1)
    return sorted(set(numbers))


def _batch(arguments: argparse.Namespace) -> int:
    from pdsc.batch.outputs import Outputs
    from pdsc.batch.study import Study
    from pdsc.formats import input_files

    progress, reading = Progress(arguments.quiet), flags.reading_options(arguments)
    methods = _methods(arguments, progress)
    _check(arguments, methods)
    cases, instances, unreadable = _read_cases(arguments, methods)
    streets = {label: about.streets for label, about in instances.items() if about.streets}
    study = Study(Path(arguments.output), streets, progress.warning)
    inputs = [file for path in arguments.instances for file in input_files(path, reading)]
    prices = _prices(arguments)
    outputs = Outputs(study, instances, unreadable, prices, methods, inputs)
    for error in unreadable.values():
        progress.message(f"failed: {error}")

    done = {case.name: record for case in cases if (record := study.finished(case))}
    if done:
        progress.message(f"{count(len(done), 'case')} of {len(cases)} are done already.")
    left = [case for case in cases if case.name not in done]

    def write_outputs() -> list[str]:
        records = [done[case.name] for case in cases if case.name in done]
        return outputs.write(records, complete=len(records) == len(cases))

    with exits.deferring_interrupts() as interrupted:
        try:
            for record in study.run(left, _executor(arguments, progress), interrupted):
                done[record.case.name] = record
                progress.message(f"[{len(done)}/{len(cases)}] {_describe(record, methods)}")
        except pdsc.InputError as error:  # the disk or the scheduler has failed
            with suppress(pdsc.InputError):
                write_outputs()
            raise pdsc.InputError(f"{error}; stopped, and the same command will go on") from None
        for line in write_outputs():
            say(line)
    failed = unreadable or any(
        _has_failed(record, instances[record.case.label]) for record in done.values()
    )
    return interrupted.status or (exits.FAILED if failed else exits.DONE)


def _has_failed(record: Record, about: About) -> bool:
    """In a study of costs, the proof that a fleet has no plan is an answer."""
    return bool(record.error) and not (about.objective == "cost" and record.lower_bound == math.inf)


def _prices(arguments: argparse.Namespace) -> VehiclePrices | None:
    from pdsc.batch.money import VehiclePrices

    if arguments.truck_price is None and arguments.drone_price is None:
        return None
    return VehiclePrices(arguments.truck_price or 0.0, arguments.drone_price or 0.0)


def _executor(arguments: argparse.Namespace, progress: Progress) -> Executor:
    from pdsc.batch.cluster import DaskExecutor
    from pdsc.batch.processes import LocalExecutor
    from pdsc.solver.cores import MOST_WORKERS, usable_cores

    if arguments.scheduler:
        return DaskExecutor(arguments.scheduler, progress.warning)
    workers = arguments.workers or max(usable_cores() // arguments.threads, 1)
    return LocalExecutor(min(workers, MOST_WORKERS))


def _methods(arguments: argparse.Namespace, progress: Progress) -> list[Method]:
    from pdsc.batch.methods import combinations

    stated = [setting for word in arguments.inequality or () for setting in _SETTINGS[word]]
    if any(stated) and not arguments.valid_inequality:
        raise pdsc.InputError("--no-valid-inequality contradicts --inequality")
    axes: list[Any] = [
        arguments.model or ["auto"],
        arguments.warm_start or ["rnr"],
        stated or [arguments.valid_inequality],
        arguments.formations or [None],
    ]
    methods = combinations(*(list(dict.fromkeys(axis)) for axis in axes))
    usable = [method for method in methods if not method.model == "none" == method.warm_start]
    if 0 < len(usable) < len(methods):
        progress.warning(
            "with no model and no warm start there is nothing to run; that is left out"
        )
    return usable or methods


def _check(arguments: argparse.Namespace, methods: list[Method]) -> None:
    """A mistake that would fail every case is reported once, before any of them."""
    from pdsc.formats.read_options import ReadOptions
    from pdsc.instance import coerce
    from pdsc.solver.models.checks import check_solver_options
    from pdsc.solver.options import Options

    for end in (0, -1):
        fleet = {
            key: counts[end] for key in ("trucks", "drones") if (counts := getattr(arguments, key))
        }
        ReadOptions(**fleet, **flags.reading_options(arguments))
    objective = arguments.objective or "makespan"
    for method in methods:
        ReadOptions(max_formation=method.max_formation)
        options = _solve_options(arguments, method, methods)
        check_solver_options(Options(**options, seed=0, objective=objective))
    if arguments.solver_log and not any(method.has_a_solver for method in methods):
        raise pdsc.InputError("--solver-log needs a --model such as cp3 or milp")
    for vehicle in ("truck", "drone"):
        if (price := getattr(arguments, f"{vehicle}_price")) is not None:
            coerce.real_number(price, f"--{vehicle}-price", 0, limits.MAX_COST)
    if arguments.deadline is not None and parse_clock(arguments.deadline) is None:
        _deadline_as_number(arguments.deadline)
    if arguments.workers is not None:
        coerce.whole_number(arguments.workers, "--workers", 1, MOST_CASES)
    axes = (
        arguments.instances,
        arguments.sheets,
        arguments.trucks,
        arguments.drones,
        arguments.seeds,
        _SETTINGS[arguments.coupling],
        methods,
    )
    if (total := math.prod(len(axis or [0]) for axis in axes)) > MOST_CASES:
        raise pdsc.InputError(f"{total:,} cases are past the limit of {MOST_CASES:,}")


def _solve_options(
    arguments: argparse.Namespace, method: Method, methods: list[Method]
) -> dict[str, Any]:
    """Those that later releases added appear only where they are used, as options name a case.

    One that suits only some of the methods goes to those. If it suits none, it is refused.
    """
    options = {name: getattr(method, name) for name in ("model", "warm_start", "valid_inequality")}
    options |= {name: getattr(arguments, name) for name in ("time_limit", "iterations")}
    options |= {"workers": arguments.threads}
    options |= {"certify": True} if arguments.certify else {}
    for name, suits in (("as_printed", "is_the_papers"), ("solver_option", "has_a_solver")):
        wanted = getattr(method, suits) or not any(getattr(other, suits) for other in methods)
        options |= {name: value} if wanted and (value := getattr(arguments, name)) else {}
    return options if arguments.tidy else options | {"tidy": False}


def _read_cases(
    arguments: argparse.Namespace, methods: list[Method]
) -> tuple[list[Case], dict[str, About], dict[str, str]]:
    """The cases, and by label what to say of each instance, or why it cannot be read."""
    from pdsc.batch.cases import Case, instance_json, naming_json
    from pdsc.batch.days import About

    cases, instances, unreadable = [], {}, {}
    reading = flags.reading_options(arguments) | (
        {"drones": arguments.drones[-1]} if arguments.drones else {}
    )
    for label, path, sheet in _days(arguments.instances, arguments.sheets or [None]):
        try:
            instance = flags.read_instance(path, arguments.quiet, **reading, sheet=sheet)
            deadline = _deadline(arguments.deadline, instance)
            instance = _for_study(instance, arguments, deadline)
        except pdsc.InputError as error:
            unreadable[label] = str(error)
            continue
        if len(set(arguments.sheets or ())) > 1:
            instance = instance.replace(name=label)
        text, naming = instance_json(instance), naming_json(instance)
        instances[label] = About.of(instance, deadline)
        for coupling, trucks, drones, seed, method in itertools.product(
            _SETTINGS[arguments.coupling],
            arguments.trucks or [instance.trucks],
            arguments.drones or [instance.drones],
            arguments.seeds,
            methods,
        ):
            options = _solve_options(arguments, method, methods) | {"seed": seed}
            own = method.max_formation, arguments.solver_log and method.has_a_solver
            cases.append(Case(label, text, trucks, drones, coupling, options, naming, *own))
    if not cases:
        raise pdsc.InputError(next(iter(unreadable.values())))
    return cases, instances, unreadable


def _deadline(text: str | None, instance: pdsc.Instance) -> float | None:
    """From the start of this day."""
    from pdsc.formats.day_options import Clock

    if text is None or parse_clock(text) is None:
        return None if text is None else _deadline_as_number(text)
    return Clock.of(instance).time_of(text, "--deadline")


def _deadline_as_number(text: str) -> float:
    from pdsc.instance import coerce

    try:
        time = float(text)
    except ValueError:
        wanted = "a time of day such as 13:45, or a time from the start such as 90"
        raise pdsc.InputError(f"--deadline must be {wanted}, not {shown(text)}") from None
    return coerce.real_number(time, "--deadline", 0, 1e15)


def _for_study(
    instance: pdsc.Instance, arguments: argparse.Namespace, deadline: float | None
) -> pdsc.Instance:
    """Prices and rates together ask for the least cost, and its plans must keep to the deadline."""
    from pdsc.formats.day_options import with_shift

    if _prices(arguments) and instance.has_rates and not arguments.objective:
        instance = instance.replace(objective="cost")
    if instance.objective == "cost" and deadline is not None:
        shift = min(deadline, instance.opening_hours[0, 1], limits.MAX_TIME)
        instance = with_shift(instance, shift)
    return instance


def _days(paths: list[str], sheets: list[Any]) -> Iterator[tuple[str, str, str | None]]:
    """A label is the file's stem or, where files share that, the path, and then any sheet."""
    distinct = list({Path(path).resolve(): path for path in paths}.values())
    stems, sheets = Counter(Path(path).stem for path in distinct), list(dict.fromkeys(sheets))
    for path, sheet in itertools.product(distinct, sheets):
        label = Path(path).stem if stems[Path(path).stem] == 1 else path
        yield f"{label}, {sheet}" if len(sheets) > 1 else label, path, sheet


def _describe(record: Record, methods: list[Method]) -> str:
    case = record.case
    fleet = f"{count(case.trucks, 'truck')}, {count(case.drones, 'drone')}"
    fleet += "" if case.coupling else ", no coupling"
    fleet += f", {case.method.title(methods)}" if len(methods) > 1 else ""
    found = record.error or f"{record.objective} {number(record.value)}"
    found += f", {record.left_over:,} left over" if record.left_over else ""
    return f"{case.label}, {fleet}, seed {case.options['seed']}: {record.status}, {found}"
