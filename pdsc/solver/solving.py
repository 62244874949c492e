"""`solve`: from an instance to a verified plan with a bound."""

import dataclasses
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from pdsc.basics.waiting import POLL_SECONDS
from pdsc.basics.wording import shown
from pdsc.errors import NoPlanError
from pdsc.formats.plausibility import WARNING
from pdsc.formats.text.files import PathLike
from pdsc.instance import Instance
from pdsc.plan import Plan
from pdsc.result import Result, with_shapes
from pdsc.solver.compiling.notice import on_first_compilation
from pdsc.solver.cores import usable_cores
from pdsc.solver.misfits import misfits
from pdsc.solver.models.size import check_model_fits
from pdsc.solver.options import Options
from pdsc.solver.phases import CERTIFY, ENGINE_PHASES, engines_share, perform
from pdsc.solver.reporter import Reporter
from pdsc.solver.run import Run
from pdsc.solver.timing import first_plan
from pdsc.solver.warm_start import WarmStart, warm_start_from

_GRACE_SECONDS = 0.25  # for the engines to report after the deadline
_COMPILING = "Compiling: this takes some seconds, once, and is outside the time limit."


def solve(
    instance: Instance,
    *,
    model: str = "auto",
    warm_start: PathLike | Plan | Result | None = "rnr",
    valid_inequality: bool = True,
    time_limit: float = 60,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    certify: bool = False,
    objective: str | None = None,
    tidy: bool = True,
    on_progress: Callable[[Result], None] | None = None,
    on_message: Callable[[str], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Return the best plan found, as soon as it is proven optimal or the time is up.

    `warm_start` is "rnr" (the search), "none", or a plan or its file. `on_progress` gets a verified
    result after each improvement and about once a second, and `on_message` hears of compilation
    and of a router that fails to give the shapes.
    The `objective` is "makespan" or "cost", and by default the instance's. With `tidy`, a plan for
    the makespan is then made cheaper without ending later.
    With `certify`, the final result has a certificate of its bound, or else of a weaker one.
    Setting `stop` ends the run early. Without a plan, it raises `NoPlanError`.
    """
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
    )
    check_model_fits(instance, model)
    given = warm_start_from(instance, warm_start) if warm_start and kind == "plan" else None
    run, tell = Run(instance, options, stop or threading.Event()), on_message or (lambda _: None)
    reporter = Reporter(run, on_progress, given.changes if given else None)
    with run.clock.excusing_compilation(), on_first_compilation(lambda: tell(_COMPILING)):
        _offer_first_plan(run, given)
        reporter.report()  # from here on, an interrupted run has a plan, unless rules forbid it
        _supervise_engines(run, reporter)
        perform([CERTIFY], run)
        if not (result := reporter.result()):
            raise _no_plan(run)
    result = dataclasses.replace(result, certificate=run.certificate)
    return with_shapes(result, instance._shape_source, lambda text: tell(WARNING + text))


def _offer_first_plan(run: Run, given: WarmStart | None) -> None:
    instance, options = run.instance, run.options
    if given:
        run.incumbent.consider(instance, given.plan, "warm start")
    elif options.warm_start == "rnr" or options.model == "auto" or not instance.customers:
        run.incumbent.consider(instance, first_plan(instance, run.order), "nearest-neighbour rule")


def _supervise_engines(run: Run, reporter: Reporter) -> None:
    """An engine in the middle of a long step is not waited for."""
    pool = ThreadPoolExecutor(1, thread_name_prefix="pdsc")
    try:
        engines = pool.submit(perform, () if run.stop.is_set() else ENGINE_PHASES, run)
        while not wait([engines], POLL_SECONDS).done:
            if run.stop.is_set() or not run.clock.time_left(engines_share(run)):
                run.clock.halt()
                wait([engines], _GRACE_SECONDS)
                break
            reporter.report()
        if engines.done():
            engines.result()
    finally:
        run.clock.halt()
        run.assistant.dismiss()
        pool.shutdown(wait=False)


def _no_plan(run: Run) -> NoPlanError:
    instance, incumbent, stopped = run.instance, run.incumbent, run.stop.is_set()
    # An attempt on which no search has worked would blame customers for nothing.
    tried = run.is_concluded or (any(incumbent.iterations.values()) and not stopped)
    unfit = misfits(instance, incumbent.attempt if tried else None) if instance.day_rules else {}
    labels = {customer: _naming(instance, customer) for customer in unfit}
    certificate = run.certificate if run.certificate and run.certificate["bound"] is None else None
    return NoPlanError(incumbent.standing.bound, unfit, labels, certificate, stopped)


def _naming(instance: Instance, customer: int) -> str:
    name = instance.label(customer)
    return f"customer {customer}" + (f" {shown(name)}" if name != str(customer) else "")
