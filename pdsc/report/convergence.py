"""How the best plan and the bound approached each other."""

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.instance import coerce
from pdsc.instance.wording import unit_of
from pdsc.report import figures
from pdsc.report.figures import Axes
from pdsc.result import Result

CONVERGENCE_SIZE = (9, 3)


def history(result: Result) -> Floats:
    """Rows of seconds, value and bound. A plan from elsewhere may have none, or nonsense."""
    try:
        rows = coerce.table(
            coerce.sized(result.run.get("history"), "history"), "history", 3, 0, 1e15
        )
        seconds = coerce.real_number(result.run.get("seconds"), "seconds", 0, 1e15)
    except InputError:
        return np.zeros((0, 3))
    return np.vstack([rows, [max(seconds, rows[-1, 0]), *rows[-1, 1:]]]) if len(rows) else rows


def plot_convergence(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the best makespan or cost, and the best bound against the seconds of the run."""
    if not len(moments := history(result)):
        raise InputError("this plan does not record how its run went")
    ax = figures.axes_for(ax, CONVERGENCE_SIZE)
    seconds, values, bounds = moments.T
    ax.fill_between(seconds, bounds, values, step="post", color="#f0f0f0")
    ax.step(
        seconds,
        values,
        "o-",
        where="post",
        markevery=[-1],
        color="#0072B2",
        label=result.objective.capitalize(),
    )
    ax.step(
        seconds,
        bounds,
        "s--",
        where="post",
        markevery=[-1],
        color="#D55E00",
        markersize=4,
        label="Lower bound",
    )
    # The first plan is crude, and would squeeze all that matters into a line.
    reach = max(1.5 * (values[-1] - bounds[-1]), 0.3 * values[-1]) or 1
    ax.set(xlabel="Seconds of solving", ylim=(max(values[-1] - reach, 0), values[-1] + reach))
    ax.set_xlim(left=0)
    measure = "Cost" if result.objective == "cost" else "Time"
    ax.set_ylabel(
        figures.time_label(measure, unit_of(result.instance, result.objective)), parse_math=False
    )
    figures.legend_above(ax)
    return ax
