"""Planning a day again that is under way: from its plan, a new list and the time."""

from functools import partial

from pdsc.errors import InputError
from pdsc.formats.day_options import Clock
from pdsc.formats.text.files import PathLike
from pdsc.instance import Instance
from pdsc.instance.wording import moment_text
from pdsc.plan import Plan
from pdsc.result import Result
from pdsc.solver.replanning.changes import list_changes_under_way, vehicle_changes
from pdsc.solver.replanning.progress import Progress
from pdsc.solver.replanning.whole_day import on_the_clock_of, whole_day
from pdsc.solver.warm_start import WarmStart, repaired
from pdsc.verification import check_past, load_plan, require_valid, verify


def planned_again(
    listed: Instance, start: PathLike | Plan | Result, now: str | float
) -> tuple[Instance, WarmStart]:
    """The whole day with its past, and the rest of the old plan to start from."""
    old, plan = _under_way(listed, start)
    moment = Clock.of(old if old.start else listed).time_of(now, "--now")
    if old.past and moment < old.past.now:
        made = moment_text(old, old.past.now)
        raise InputError(f"--now is before {made}, when the plan under way was made")
    listed = on_the_clock_of(old, listed, moment)
    progress = Progress.at(old, plan, moment, listed)
    try:
        check_past(day := whole_day(listed, progress))
    except InputError:  # the way past a cancelled stop may be slower, or missing
        progress = progress.passing_every_stop()
        day = whole_day(listed, progress)
    plans = repaired(day, plan, progress.numbers, same_drones=True)
    changes = "; ".join(list_changes_under_way(listed, progress))
    return day, WarmStart(plans, changes or None, partial(vehicle_changes, progress, day))


def _under_way(listed: Instance, start: PathLike | Plan | Result) -> tuple[Instance, Plan]:
    """A plan without an instance of its own must be one for the list."""
    if isinstance(start, Plan | Result):
        old, plan = (listed, start) if isinstance(start, Plan) else (start.instance, start.plan)
        require_valid(verify(old, plan))
        return old, plan
    try:
        result = load_plan(start)
    except InputError:
        result = load_plan(start, listed)
    return result.instance, result.plan
