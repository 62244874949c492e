"""pdsc-report"""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

import pdsc
from pdsc.basics.wording import count
from pdsc.cli import exits, flags
from pdsc.cli.streams import say, tell, warn
from pdsc.cli.verify import add_plan_arguments, check_plan

_KINDS = ("html", "htm", "png", "svg", "csv", "json", "geojson", "gpx")
_EXAMPLES = """\
  pdsc-report solution.json -o plan.html              one page with everything
  pdsc-report solution.json -o map.png --figure map   figures as PNG or SVG
  pdsc-report solution.json -o dispatch.csv           each vehicle's stops
  pdsc-report solution.json -o stops.json             the same, for a program
  pdsc-report solution.json -o later.csv --left-over  a list of those who did not fit
  pdsc-report solution.json -o plan.geojson           for latitudes and longitudes
  pdsc-report solution.json -o plan.gpx               a route for each truck's navigation

exit status: 0 done, 1 the plan is invalid (a page or figure is still written), 2 unusable input
"""


def main(argv: Sequence[str] | None = None) -> int:
    parser = flags.Parser("pdsc-report", "Show a plan, or hand it to drivers.", _EXAMPLES)
    add_plan_arguments(parser)
    parser.add_argument(
        "-o", "--output", default="plan.html", metavar="FILE", help="default plan.html"
    )
    parser.add_argument(
        "--figure",
        action="append",
        choices=("map", "timeline", "convergence"),
        help="for PNG and SVG; may be repeated (default: all)",
    )
    parser.add_argument(
        "--left-over", action="store_true", help="for CSV: those who are left over, as a new list"
    )
    return exits.run_command(parser, _report, argv)


def _report(arguments: argparse.Namespace) -> int:
    from pdsc.formats import input_files
    from pdsc.formats.text.files import check_output, write_atomically
    from pdsc.report.geojson import geojson
    from pdsc.report.gpx import gpx
    from pdsc.report.page import page
    from pdsc.report.pictures import picture
    from pdsc.report.sheets import dispatch_sheet
    from pdsc.report.stops_json import stops_json
    from pdsc.report.tomorrow import left_over_list

    output, kind = arguments.output, Path(arguments.output).suffix.lower().lstrip(".")
    if kind not in _KINDS:
        raise pdsc.InputError(
            f"{output}: the extension must be .html, .png, .svg, .csv, .json, .geojson or .gpx"
        )
    if arguments.figure and kind not in ("png", "svg"):
        raise pdsc.InputError("--figure applies only to PNG and SVG")
    if arguments.left_over and kind != "csv":
        raise pdsc.InputError("--left-over writes a list: give -o a name that ends in .csv")
    check_output(output, [arguments.plan, *input_files(arguments.instance, vars(arguments))])
    checked = check_plan(arguments)
    result, violations = checked.result(), checked.violations
    if violations:
        found = count(len(violations), "violation")
        tell(f"{arguments.plan} is invalid, with {found}; the first: {violations[0]}")
    if isinstance(damage := result._decoded_shapes, pdsc.InputError):
        warn(f"{arguments.plan}: {damage}; the legs are drawn straight")

    content: str | bytes
    writers: dict[str, Callable[[pdsc.Result], str | bytes]]
    writers = {"csv": dispatch_sheet, "json": stops_json, "geojson": geojson, "gpx": gpx}
    if kind in ("html", "htm"):
        content = page(result, violations)
    elif kind in ("png", "svg"):
        content = picture(result, arguments.figure, kind, on_warning=warn)
    elif violations:
        tell("Nothing was written: an invalid plan must not be dispatched.")
        return exits.FAILED
    elif arguments.left_over:
        content = left_over_list(result)
    else:
        content = writers[kind](result)
    write_atomically(output, content)
    say(f"Wrote {output}.")
    return exits.FAILED if violations else exits.DONE
