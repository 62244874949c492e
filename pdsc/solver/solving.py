"""`solve`: from an instance to a verified plan with a bound."""

import dataclasses
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import groupby
from typing import Any

from pdsc.basics.waiting import POLL_SECONDS
from pdsc.basics.wording import shown
from pdsc.errors import InputError, NoPlanError
from pdsc.formats.plausibility import WARNING
from pdsc.formats.text.files import PathLike, Source, as_file
from pdsc.instance import Instance
from pdsc.plan import Plan
from pdsc.plan.misfits import misfits
from pdsc.result import Result, with_shapes
from pdsc.solver.compiling.notice import on_first_compilation
from pdsc.solver.cores import usable_cores
from pdsc.solver.models.checks import check_model_file, check_model_fits, check_solver_options
from pdsc.solver.options import Options
from pdsc.solver.phases import PHASES, Phase, engines_share, perform
from pdsc.solver.replanning import planned_again
from pdsc.solver.reporter import Reporter
from pdsc.solver.run import Run, Wishes
from pdsc.solver.timing import first_plan, timed_plan, without_misfits
from pdsc.solver.warm_start import WarmStart, warm_start_from
from pdsc.verification import check_past, check_ways

_GRACE_SECONDS = 0.25  # for the engines to report after the deadline
_COMPILING = "Compiling: this takes some seconds, once, and is outside the time limit."


def solve(
    instance: Instance,
    *,
    model: str = "auto",
    warm_start: Source | Plan | Result | None = "rnr",
    valid_inequality: bool = True,
    time_limit: float = 60,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    certify: bool = False,
    objective: str | None = None,
    tidy: bool = True,
    now: str | float | None = None,
    as_printed: bool = False,
    write_model: PathLike | None = None,
    solver_log: bool | Callable[[str], None] = False,
    solver_option: Mapping[str, Any] | Sequence[str] | None = None,
    on_progress: Callable[[Result], None] | None = None,
    on_message: Callable[[str], None] | None = None,
    stop: threading.Event | None = None,
    _start_up: float = 0,
) -> Result:
    """Return the best plan found, as soon as it is proven optimal or the time is up.

    `warm_start` is "rnr" (the search), "none", or a plan or its file. `on_progress` gets a verified
    result after each improvement and about once a second, and `on_message` hears of compilation
    and of a router that fails to give the shapes.
    The `objective` is "makespan" or "cost", and by default the instance's. With `tidy`, a plan for
    the makespan is then made cheaper without ending later.
    With `now`, what has left by then in the plan of `warm_start` is kept. The result's instance is
    then the whole day, with its `past`.
    With `certify`, the final result has a certificate of its bound, or else of a weaker one.
    A single model can be written to a file, and its solver takes options. The solver's log goes
    line by line to the function that is given, or else to standard error.
    Setting `stop` ends the run early. Without a plan, it raises `NoPlanError`.
    """
    warm_start = as_file(warm_start) if isinstance(warm_start, Mapping | list) else warm_start
    kind = "none" if warm_start is None else warm_start if warm_start in ("rnr", "none") else "plan"
    options = Options(
        model=model,
        warm_start=str(kind),
        valid_inequality=bool(valid_inequality),
        time_limit=time_limit,
        iterations=iterations,
        workers=usable_cores() if workers is None else workers,
        seed=seed,
        certify=bool(certify),
        objective=instance.objective if objective is None else objective,
        tidy=bool(tidy),
        as_printed=bool(as_printed),
        solver_option=solver_option,
    )
    given = None
    if now is not None:
        if not (warm_start and kind == "plan"):
            raise InputError("--now needs the plan that is under way: --warm-start PLAN")
        instance, given = planned_again(instance, warm_start, now)
    check_model_fits(instance, model)
    check_solver_options(options)
    if write_model is not None:
        check_model_file(write_model, model)
    tell, log = on_message or (lambda _: None), _log(solver_log, options)
    if warm_start and kind == "plan" and not given:
        given = warm_start_from(instance, warm_start)
    wishes = Wishes(stop or threading.Event(), _start_up, write_model, log, tell)
    run = Run(instance, options, wishes)
    reporter = Reporter(run, on_progress, given)
    with run.clock.excusing_compilation(), on_first_compilation(lambda: tell(_COMPILING)):
        check_ways(instance)
        check_past(instance)
        _offer_first_plan(run, given)
        reporter.report()  # from here on, an interrupted run has a plan, unless rules forbid it
        try:
            for supervised, phases in groupby(PHASES, lambda phase: phase.supervised):
                if supervised:
                    _supervise(list(phases), run, reporter)
                else:
                    perform(phases, run)
        finally:
            run.clock.halt()
            run.assistant.dismiss()
        if not (result := reporter.result()):
            raise _no_plan(run)
    result = dataclasses.replace(
        result, certificate=run.certificate, left_over_certificate=run.left_over_certificate
    )
    return with_shapes(result, instance._shape_source, lambda text: tell(WARNING + text))


def _offer_first_plan(run: Run, given: WarmStart | None) -> None:
    instance, options = run.instance, run.options
    plans, source = list[Plan](), "warm start" if given else "nearest-neighbour rule"
    may_leave_over = instance.leave_over and bool(instance.day_rules)
    if given:
        plans = given.plans
    elif options.warm_start == "rnr" or options.model == "auto" or may_leave_over or not run.order:
        plans = [first_plan(instance, run.order)]
    for plan in plans:
        run.incumbent.consider(instance, plan, source)
    if may_leave_over and not run.incumbent.standing.plan:
        for plan in (without_misfits(instance, plans[0]), timed_plan(instance, [], [])):
            run.incumbent.consider(instance, plan, source)


def _log(wish: bool | Callable[[str], None], options: Options) -> Callable[[str], None] | None:
    if wish and not options.is_single_model:
        raise InputError("--solver-log needs a single --model, such as cp3 or milp")
    tell = wish if callable(wish) else lambda line: print(line, file=sys.stderr)

    def log(text: str) -> None:
        for line in text.split("\n"):
            tell(line)

    return log if wish else None


def _supervise(phases: list[Phase], run: Run, reporter: Reporter) -> None:
    """An engine in the middle of a long step is not waited for."""
    if run.stop.is_set() or not run.clock.time_left(engines_share(run)):
        return
    pool = ThreadPoolExecutor(1, thread_name_prefix="pdsc")
    engines = pool.submit(perform, phases, run)
    try:
        while not wait([engines], POLL_SECONDS).done:
            if run.stop.is_set() or not run.clock.time_left(engines_share(run)):
                run.clock.halt()
                wait([engines], _GRACE_SECONDS)
                break
            reporter.report()
    finally:
        pool.shutdown(wait=False)
    if engines.done():
        engines.result()


def _no_plan(run: Run) -> NoPlanError:
    instance, incumbent, stopped = run.instance, run.incumbent, run.stop.is_set()
    # An attempt on which no search has worked would blame customers for nothing.
    tried = run.is_concluded or (any(incumbent.iterations.values()) and not stopped)
    unfit = misfits(instance, incumbent.attempt if tried else None) if instance.day_rules else {}
    labels = {customer: _naming(instance, customer) for customer in unfit}
    certificate = run.certificate if run.certificate and run.certificate["bound"] is None else None
    seconds = round(run.clock.seconds, 3)
    reasons = {customer: misfit.reason for customer, misfit in unfit.items()}
    causes = {customer: misfit.cause for customer, misfit in unfit.items()}
    bound = incumbent.standing.bound
    return NoPlanError(bound, reasons, labels, certificate, stopped, seconds, causes)


def _naming(instance: Instance, customer: int) -> str:
    name = instance.label(customer)
    return f"customer {customer}" + (f" {shown(name)}" if name != str(customer) else "")
