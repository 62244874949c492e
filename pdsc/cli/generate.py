"""pdsc-generate"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import pdsc
from pdsc.cli import exits, flags
from pdsc.cli.streams import say
from pdsc.wording import count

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
    return exits.run_command(parser, _generate, argv)


def _generate(arguments: argparse.Namespace) -> int:
    from pdsc.formats.files import write_atomically

    options = {
        name: getattr(arguments, name) for name in ("layout", "depot", "trucks", "drones", "seed")
    }
    instance = pdsc.generate(arguments.customers, **options)
    output = arguments.output or f"{instance.name}.json"
    if Path(output).suffix.lower() == ".csv":
        write_atomically(output, _customer_list(instance))
    else:
        instance.write(output)
    say(f"Wrote {output}: {count(instance.customers, 'customer')}.")
    return exits.DONE


def _customer_list(instance: "pdsc.Instance") -> str:
    assert instance.coordinates is not None and instance.weights is not None
    rows = enumerate(zip(instance.coordinates.tolist(), instance.weights.tolist(), strict=True))
    lines = [f"{instance.label(node)},{x:g},{y:g},{weight:g}" for node, ((x, y), weight) in rows]
    return "\n".join(["name,x (km),y (km),weight (kg)", *lines, ""])
