"""Methods side by side: in a few lines, and in LaTeX tables like the paper's.

Each figure is the run's own, whatever its fleet has taken over from another.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence

from pdsc.basics.wording import count, number, one_line
from pdsc.batch.methods import Method
from pdsc.batch.study import Record
from pdsc_verifier.tolerance import OPTIMALITY_GAP

LATEX_MARK = "% Written by pdsc-batch. It needs no package.\n"
_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "{}$&#_%"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_MOST_ROWS = 40  # on a page
_HEADS = r"[LB, UB] & Sec$_{\mathrm{tot}}$ & Sec$_{\mathrm{bst}}$"

Line = dict[Method, Record]  # the runs of one instance, fleet and seed


def method_lines(records: list[Record], methods: Sequence[Method]) -> Iterator[str]:
    yield "Methods, each by its own plans and bounds:"
    for method in methods:
        own = [record for record in records if record.case.method == method]
        gaps = [1 - _bound(r) / r.own_value for r in own if 0 < r.own_value < math.inf]
        mean = f", with a mean gap of {statistics.mean(gaps):.2%}" if gaps else ""
        yield (
            f"  {method.title(methods)}: {sum(map(_is_proven, own))} of {len(own)} proven; "
            f"{count(sum(r.own_value < math.inf for r in own), 'plan')}{mean}; "
            f"{sum(record.seconds or 0 for record in own):.1f} s in all"
        )


def latex_tables(records: list[Record], methods: Sequence[Method]) -> str:
    """A table for each number of trucks."""
    tables: dict[int, dict[str, Line]] = defaultdict(lambda: defaultdict(dict))
    for name, record in zip(_row_names(records), records, strict=True):
        tables[record.case.trucks][name][record.case.method] = record
    text = [LATEX_MARK]
    for trucks, lines in sorted(tables.items()):
        rows = [_row(name, line, methods) for name, line in lines.items()]
        for first in range(0, len(rows), _MOST_ROWS):
            caption = count(trucks, "truck") + (", continued" if first else "")
            text += _table(caption, rows[first : first + _MOST_ROWS], methods)
    return "\n".join(text)


def _row_names(records: list[Record]) -> Iterator[str]:
    """With the drones and the seed, where an instance has several."""
    drones, seeds = defaultdict(set), {record.case.options.get("seed") for record in records}
    for record in records:
        drones[record.case.label].add(record.case.drones)
    for case in (record.case for record in records):
        name = case.label
        name += f", {count(case.drones, 'drone')}" if len(drones[case.label]) > 1 else ""
        name += "" if case.coupling else ", no coupling"
        yield name + (f", seed {case.options.get('seed')}" if len(seeds) > 1 else "")


def _table(caption: str, rows: list[str], methods: Sequence[Method]) -> list[str]:
    titles = (rf"\multicolumn{{3}}{{c}}{{{method.title(methods)}}}" for method in methods)
    best = ["Best bounds"] if _solve_one_problem(methods) else []
    return [
        r"\begin{table}[ht]",
        rf"\caption{{Results with {caption}. A dash means no plan, or no proof in time.}}",
        r"\centering",
        rf"\begin{{tabular}}{{l{' crr' * len(methods)}{' c' * len(best)}}}",
        r"\hline",
        " & ".join(["", *titles, *("" for _ in best)]) + r" \\",
        " & ".join(["Instance", *(_HEADS for _ in methods), *best]) + r" \\",
        r"\hline",
        *rows,
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
        "",
    ]


def _row(name: str, line: Line, methods: Sequence[Method]) -> str:
    cells = ["{" + one_line(name).translate(_ESCAPES) + "}"]  # or a first [ would join the \\
    for method in methods:
        if not (record := line.get(method)) or record.seconds is None:
            cells += ["-"] * 3
            continue
        rivals = [line[other] for other in line if other.max_formation == method.max_formation]
        best = _best(rivals)
        cells.append(_pair(_bound(record), record.own_value, best))
        cells.append(f"{record.seconds:.2f}" if _is_proven(record) else "-")
        cells.append("-" if record.seconds_to_best is None else f"{record.seconds_to_best:.2f}")
    if _solve_one_problem(methods):
        cells.append(_pair(*_best(list(line.values()))))
    return " & ".join(cells) + r" \\"


def _pair(bound: float, value: float, best: tuple[float, float] = (math.nan, math.nan)) -> str:
    """Each of the two is bold if no other method did better."""
    texts = [
        r"$\infty$" if bound == math.inf else number(bound, down=True),
        "-" if value == math.inf else number(value),
    ]
    bold = bound == best[0], value == best[1] < math.inf
    return "[{}, {}]".format(
        *(rf"\textbf{{{text}}}" if wins else text for text, wins in zip(texts, bold, strict=True))
    )


def _best(records: list[Record]) -> tuple[float, float]:
    return max(map(_bound, records)), min(record.own_value for record in records)


def _solve_one_problem(methods: Sequence[Method]) -> bool:
    return len({method.max_formation for method in methods}) == 1


def _bound(record: Record) -> float:
    return record.own_lower_bound or 0


def _is_proven(record: Record) -> bool:
    closed = record.status == "optimal" and _bound(record) >= record.own_value * (
        1 - OPTIMALITY_GAP
    )
    return closed or _bound(record) == math.inf
