"""How much sooner the defaults prove a case than the paper's strongest model does."""

import argparse
import statistics
from collections.abc import Iterator

from benchmarks import common
from benchmarks.suites import Entry, orlab
from pdsc.batch.study import Record

SPEED_UP_EVERY = 13  # shares no factor with the 30 instances of a size
_STARTS = {"none": "cold", "rnr": "warm"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--save", metavar="NAME", help="write benchmarks/results/NAME.md")
    arguments = parser.parse_args()
    common.show(speed_up(arguments), arguments.save)


def speed_up(arguments: argparse.Namespace) -> Iterator[str]:
    """The model runs cold, as in the paper, and with the warm start."""
    usual = {"time_limit": arguments.time_limit, "tidy": False}
    runs = [
        (entry, usual | {"model": model, "warm_start": start})
        for entry in list(orlab())[::SPEED_UP_EVERY]
        for model, start in (("auto", "rnr"), *((_strongest(entry), start) for start in _STARTS))
    ]
    yield from common.markdown_table(("Case", "auto, s", "Model", "Cold, s", "Warm, s"), [])
    records, measured = common.run_entries(runs), []
    for (entry, ours, _), (_, cold, _), (_, warm, _) in zip(*[records] * 3, strict=True):
        measured.append((ours, cold, warm))
        cells = [f"{r.seconds:.3f}" if r.status == "optimal" else "no proof" for r in measured[-1]]
        yield common.table_row([entry.label, cells[0], _strongest(entry), *cells[1:]])
    yield ""
    yield (
        f"Geometric means over every {SPEED_UP_EVERY}th of the 240 cases, in which a run without "
        f"a proof counts as {arguments.time_limit:g} s:"
    )
    yield ""
    for column, start in enumerate(_STARTS.values(), 1):
        ratio = statistics.geometric_mean(_seconds(r[column]) / _seconds(r[0]) for r in measured)
        proofs = sum(row[column].status == "optimal" for row in measured)
        yield f"- {ratio:.0f} times faster than the {start} model, which proves {proofs}."


def _strongest(entry: Entry) -> str:
    """The one that proves most."""
    return "cp1" if entry.options["trucks"] == 1 else "cp3"


def _seconds(record: Record) -> float:
    """To the proof, or else the time limit."""
    proven = record.status == "optimal" and record.seconds
    return proven or record.case.options["time_limit"]


if __name__ == "__main__":
    main()
