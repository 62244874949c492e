"""pdsc-generate"""

import argparse
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pdsc
from pdsc.basics.wording import count
from pdsc.cli import exits, flags
from pdsc.cli.streams import STANDARD, say, write_document_to_output

_EXAMPLES = """\
  pdsc-generate 100                                 writes 100-r-c-seed0.json
  pdsc-generate 2000 --layout mixed --depot corner --trucks 10 --drones 40 -o city.json
  pdsc-generate 50 --seed 7 -o deliveries.csv       a customer list, without a fleet
"""


def main(argv: Sequence[str] | None = None) -> int:
    parser = flags.Parser(
        "pdsc-generate", "Make a seeded instance after ORLab's recipe.", _EXAMPLES
    )
    parser.add_argument("customers", type=int, metavar="CUSTOMERS", help="how many")
    parser.add_argument(
        "--layout",
        choices=("random", "clustered", "mixed"),
        default="random",
        help="default random",
    )
    parser.add_argument(
        "--depot", choices=("central", "corner"), default="central", help="default central"
    )
    parser.add_argument("--trucks", type=int, default=1, metavar="S", help="default 1")
    parser.add_argument("--drones", type=int, metavar="M", help="default: drawn as at ORLab")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default 0")
    parser.add_argument("-o", "--output", metavar="FILE", help=".json or .csv (default: NAME.json)")
    parser.add_argument("--windows", type=float, metavar="MIN", help="time windows of this width")
    parser.add_argument("--missing-roads", type=float, metavar="SHARE", help="of legs, as in 0.1")
    parser.add_day()
    return exits.run_command(parser, _generate, argv)


def _generate(arguments: argparse.Namespace) -> int:
    from pdsc.formats.native import instance_to_document
    from pdsc.formats.text.files import write_atomically

    names = ("layout", "depot", "trucks", "drones", "seed", "windows", "missing_roads")
    options = flags.reading_options(arguments) | {name: getattr(arguments, name) for name in names}
    instance = pdsc.generate(arguments.customers, **options)
    output = arguments.output or f"{instance.name}.json"
    if output == STANDARD:
        write_document_to_output(instance_to_document(instance))
        return exits.DONE
    if Path(output).suffix.lower() == ".csv":
        if unlisted := replace(instance.day_rules, windows=False, shift_end=False):
            raise pdsc.InputError(f"a list cannot hold {unlisted.names()[0]}; write .json")
        write_atomically(output, _customer_list(instance))
    else:
        instance.write(output)
    say(f"Wrote {output}: {count(instance.customers, 'customer')}.")
    return exits.DONE


def _customer_list(instance: "pdsc.Instance") -> str:
    assert instance.coordinates is not None and instance.weights is not None
    rows = enumerate(zip(instance.coordinates.tolist(), instance.weights.tolist(), strict=True))
    lines = [f"{instance.label(node)},{x:g},{y:g},{weight:g}" for node, ((x, y), weight) in rows]
    lines.insert(0, "name,x (km),y (km),weight (kg)")
    if instance.windows is not None:
        lines[0] += ",earliest,latest" if instance.start else ",earliest (min),latest (min)"
        for node, window in enumerate(instance.windows.tolist(), 1):
            for time in window:
                lines[node] += (
                    f",{instance.clock(time, seconds=True) or f'{time:g}'}"
                    if time < math.inf
                    else ","
                )
    return "\n".join([*lines, ""])
