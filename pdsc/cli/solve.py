"""pdsc-solve"""

from __future__ import annotations

import argparse
import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep
from typing import Any

import pdsc
from pdsc.basics.wording import number
from pdsc.cli import exits, flags
from pdsc.cli.progress import Progress
from pdsc.cli.streams import (
    STANDARD,
    file_or_input,
    say,
    tell,
    write_document_to_output,
    write_file_to_output,
)

_SAVING_PAUSES = (0.2, 1.0)  # seconds
_WEAKER = (
    "the proof could not be checked in time or is too large, so a weaker bound is certified; "
    "a longer --time-limit may help"
)
_WITHOUT_WAITING = "a certificate cannot count the wage for waiting, so a weaker bound is certified"
_EXAMPLES = """\
  pdsc-solve                                       the bundled example
  pdsc-solve deliveries.csv --trucks 2 --drones 6  your own list of places
  pdsc-solve deliveries.csv --objective cost --truck-cost 1.25/km --start 08:00 --back-by 17:00
  pdsc-solve deliveries.csv --streets region.osm.pbf
  pdsc-solve deliveries.csv --start 08:00 --back-by 13:00 --leave-over
  pdsc-solve longer.csv --start 08:00 --warm-start solution.json --now 11:00 -o again.json
  pdsc-solve 200-r-e.txt --trucks 2 -o plan.json   an ORLab instance
  pdsc-solve 15-r-e.txt --model cp1 --warm-start none
  pdsc-solve 15-r-e.txt --trucks 2 --model milp --write-model milp.mps

exit status: 0 done, 1 no plan, 2 unusable input, 3 internal error,
130 or 143 interrupted (the best plan is saved)
"""


def main(argv: Sequence[str] | None = None) -> int:
    parser = flags.Parser(
        "pdsc-solve", "Plan deliveries by trucks and collective drones.", _EXAMPLES
    )
    parser.add_argument(
        "instance",
        nargs="?",
        metavar="INSTANCE",
        help="CSV, xlsx, GeoJSON, KML, GPX, JSON, or a benchmark file; - is standard input",
    )
    parser.add_fleet()
    parser.add_argument(
        "-o",
        "--output",
        default="solution.json",
        metavar="FILE",
        help="default solution.json; - is standard output",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    solving = parser.add_solving(
        default="auto",
        choices=flags.MODELS,
        help="auto (default) runs everything that helps; none is the search alone",
    )
    solving.add_argument(
        "--write-model", metavar="FILE", help=".mps or .lp for milp; .pb or .pbtxt for the others"
    )
    solving.add_argument(
        "--warm-start",
        default="rnr",
        metavar="rnr|none|PLAN",
        help="the search (default), nothing, or a saved plan",
    )
    solving.add_argument(
        "--now", metavar="HH:MM", help="keep what has left by then in that plan, and plan the rest"
    )
    solving.add_argument("--workers", type=int, metavar="N", help="default: all usable cores")
    solving.add_argument("--seed", type=int, default=0, metavar="N", help="default 0")
    parser.add_reading()
    return exits.run_command(parser, _solve, argv)


def _solve(arguments: argparse.Namespace) -> int:
    began = monotonic()
    with exits.deferring_interrupts() as interrupted:  # a library may not survive half an import
        from pdsc.cli.solve_summary import summary
        from pdsc.formats import input_files
        from pdsc.formats.native import no_plan_document
    if interrupted.is_set():
        return interrupted.status

    options = flags.reading_options(arguments) | flags.fleet_options(arguments)
    given_plan = None if arguments.warm_start in ("rnr", "none") else arguments.warm_start
    _check_outputs(arguments, [*input_files(arguments.instance, options), given_plan])
    options |= {"replanning": True} if arguments.now is not None else {}
    source = arguments.instance and file_or_input(arguments.instance)
    began = monotonic() if arguments.instance == STANDARD else began  # a pipe may be slow
    instance = flags.read_instance(source, arguments.quiet, **options)
    piped = arguments.output == STANDARD
    target = "standard output" if piped else arguments.output
    report = say if not piped else (lambda _: None) if arguments.quiet else tell
    began += instance._shape_source.preparing_seconds if instance._shape_source else 0
    with exits.deferring_interrupts() as interrupted:
        watcher = _Watcher(instance, arguments)
        try:
            result = pdsc.solve(
                instance,
                model=arguments.model,
                warm_start=arguments.warm_start,
                valid_inequality=arguments.valid_inequality,
                time_limit=arguments.time_limit,
                iterations=arguments.iterations,
                workers=arguments.workers,
                seed=arguments.seed,
                certify=arguments.certify,
                tidy=arguments.tidy,
                now=arguments.now,
                as_printed=arguments.as_printed,
                write_model=arguments.write_model,
                solver_log=arguments.solver_log and watcher.progress.log,
                solver_option=arguments.solver_option,
                on_progress=watcher.on_progress,
                on_message=watcher.on_message,
                stop=interrupted,
                _start_up=monotonic() - began,
            )
        except pdsc.NoPlanError as error:
            if error.certificate:
                _save_no_plan(no_plan_document(instance, error.certificate), arguments.output)
                report(f"Saved     {target}, the certificate that no plan exists")
            elif error.proven and arguments.certify:
                watcher.progress.warning("the proof could not be checked in time or is too large")
            if interrupted.is_set():
                return interrupted.status
            raise
        except pdsc.InternalError:
            watcher.withdraw_bound()
            raise
        finally:
            watcher.progress.clear()
        _save_at_last(result, arguments.output)
        if _is_weaker_than_stated(result):
            waits = result.objective == "cost" and result.instance.pays_for_waiting
            watcher.progress.warning(_WITHOUT_WAITING if waits else _WEAKER)
        for line in summary(result, target, interrupted.is_set()):
            report(line)
        return interrupted.status


def _is_weaker_than_stated(result: pdsc.Result) -> bool:
    """A day that has begun is never certified, and its summary says so."""
    claims = (
        (result.certificate, result.lower_bound),
        (result.left_over_certificate, result.left_over_bound),
    )
    return not result.instance.past and any(own and own["bound"] < bound for own, bound in claims)


def _save_no_plan(document: dict[str, Any], output: str) -> None:
    from pdsc.formats.native import write_document

    if output == STANDARD:
        return write_document_to_output(document)
    return write_document(output, document)


def _save_at_last(result: pdsc.Result, output: str) -> None:
    from pdsc.formats.text.files import WriteError

    if output == STANDARD:
        return write_file_to_output(result.to_json())
    for pause in _SAVING_PAUSES:
        with suppress(WriteError):
            return result.write(output)
        sleep(pause)
    return result.write(output)


def _check_outputs(arguments: argparse.Namespace, inputs: list[Any]) -> None:
    from pdsc.formats.text.files import check_output
    from pdsc.solver.models.checks import CPSAT_FILES, MILP_FILES, check_model_file, start_file

    output, model_file = arguments.output, arguments.write_model
    if Path(output).suffix.lower() in (*MILP_FILES, *CPSAT_FILES):
        raise pdsc.InputError(
            f"-o names the plan, in JSON; for the model, give --write-model {output}"
        )
    if output != STANDARD:
        check_output(output, inputs)
    if model_file is not None:
        check_model_file(model_file, arguments.model, inputs)
        if Path(output).resolve() == start_file(model_file).resolve():
            raise pdsc.InputError(f"-o {output} is the file for the model's hints")


class _Watcher:
    """Shows progress, and saves each better plan so that a killed run leaves one."""

    def __init__(self, instance: pdsc.Instance, arguments: argparse.Namespace) -> None:
        from pdsc.instance.wording import fleet_size

        self.progress, self._output = Progress(arguments.quiet), arguments.output
        self._saved: pdsc.Result | None = None
        self._shown: tuple[float, ...] | None = None
        self._save_failed = False
        source = arguments.instance or f"the bundled example, {instance.name}"
        source = "standard input" if source == STANDARD else source
        # Held back until the options have been accepted, so that an error stands alone.
        self._opening: str | None = f"Solving {source}: {fleet_size(instance)}."

    def on_message(self, text: str | None) -> None:
        from pdsc.formats.plausibility import WARNING

        for line in filter(None, (self._opening, text)):
            if line.startswith(WARNING):
                self.progress.warning(line.removeprefix(WARNING))
            else:
                self.progress.message(line)
        self._opening = None

    def on_progress(self, result: pdsc.Result) -> None:
        self.on_message(None)
        news = _figures(result) != self._shown
        self._shown = _figures(result)
        if not self._saved or _figures(self._saved) != self._shown:
            self._save(result)
        seconds = result.run["seconds"] + result.run["tidy_seconds"]
        line = (
            f"{seconds:7.1f} s   {result.objective} {number(result.value):>9}   "
            f"bound {number(result.lower_bound, down=True):>9}   gap {result.gap:7.2%}"
        )
        line += f"   left over {len(result.plan.left_over):,}" if result.plan.left_over else ""
        line += f"   tidying: cost {number(result.cost)}" if result.run["tidy_seconds"] else ""
        self.progress.update(line, news)

    def withdraw_bound(self) -> None:
        """After a contradiction the saved plan is still verified, but its bound is in doubt."""
        if saved := self._saved:
            self._save(
                dataclasses.replace(saved, lower_bound=0, left_over_bound=0, status="feasible")
            )

    def _save(self, result: pdsc.Result) -> None:
        from pdsc.formats.text.files import WriteError

        if self._output == STANDARD:  # which gets only the last plan
            return
        try:
            result.write(self._output)
        except WriteError as error:  # a disk may be full for a moment only
            if not self._save_failed:
                self.progress.warning(f"{error}; solving goes on, and saving is tried again")
            self._save_failed = True
        else:
            self._saved, self._save_failed = result, False


def _figures(result: pdsc.Result) -> tuple[float, ...]:
    from pdsc.plan.costs import priority_left_over

    left_over = priority_left_over(result.instance, result.plan), result.left_over_bound
    return result.makespan, result.cost, result.lower_bound, *left_over
