"""`solve`: from an instance to a verified plan with a bound."""

import dataclasses
import functools
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from pdsc.basics.waiting import POLL_SECONDS, in_background
from pdsc.basics.wording import shown
from pdsc.errors import NoPlanError
from pdsc.formats.files import PathLike
from pdsc.formats.plausibility import WARNING
from pdsc.instance import Instance
from pdsc.plan import Plan
from pdsc.plan.costs import cost_of
from pdsc.result import Result, with_shapes
from pdsc.solver.certification import NO_PROOF, Proofs
from pdsc.solver.clock import Clock
from pdsc.solver.compiling.assistant import Assistant
from pdsc.solver.compiling.notice import on_first_compilation
from pdsc.solver.cores import usable_cores
from pdsc.solver.engines.run import run_engines
from pdsc.solver.incumbent import Incumbent
from pdsc.solver.misfits import misfits
from pdsc.solver.models.size import check_model_fits
from pdsc.solver.options import Options
from pdsc.solver.reporter import Reporter
from pdsc.solver.timing import first_plan, nearest_neighbour_order
from pdsc.solver.warm_start import warm_start_from

_GRACE_SECONDS = 0.25  # for the engines to report after the deadline
_CHECKING_SHARE = 0.15  # of the time limit
_INTERRUPTED_CHECKING_SECONDS = 0.4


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
    clock = Clock(options.time_limit)
    incumbent, stop = Incumbent(clock), stop or threading.Event()
    if options.objective == "cost":
        incumbent.value_of = functools.partial(cost_of, instance)
    proofs = Proofs() if certify else None
    clock.share = 1 - _CHECKING_SHARE if certify else 1
    deadline = clock.share * options.time_limit

    def announce() -> None:
        if on_message:
            on_message("Compiling: this takes some seconds, once, and is outside the time limit.")

    def warn(text: str) -> None:
        if on_message:
            on_message(f"{WARNING}{text}")

    with clock.excusing_compilation(), on_first_compilation(announce):
        order = nearest_neighbour_order(instance, stop.is_set)
        if given:
            incumbent.consider(instance, given.plan, "warm start")
        elif kind == "rnr" or model == "auto" or not instance.customers:
            incumbent.consider(instance, first_plan(instance, order), "nearest-neighbour rule")
        reporter = Reporter(
            instance, options, incumbent, on_progress, given.changes if given else None
        )
        reporter.report()  # from here on, an interrupted run has a plan, unless rules forbid it
        if stop.is_set():
            clock.halt()  # or the engines would start, only to be waited for

        pool = ThreadPoolExecutor(1, thread_name_prefix="pdsc")
        assistant = Assistant()
        try:
            engines = pool.submit(
                run_engines, instance, order, incumbent, options, assistant, proofs
            )
            _supervise(engines, clock, reporter, stop, deadline)
        finally:
            clock.halt()
            assistant.dismiss()
            pool.shutdown(wait=False)  # an engine in the middle of a long step is not waited for
        concluded = incumbent.standing.plan or incumbent.standing.bound == math.inf
        certificate = None
        if proofs and concluded:
            certificate = _certificate(proofs, instance, clock, options.time_limit, stop)
        if not (result := reporter.result()):
            # An attempt on which no search has worked would blame customers for nothing.
            tried = concluded or (any(incumbent.iterations.values()) and not stop.is_set())
            attempt = incumbent.attempt if tried else None
            unfit = misfits(instance, attempt) if instance.day_rules else {}
            labels = {customer: _naming(instance, customer) for customer in unfit}
            certificate = certificate if certificate and certificate["bound"] is None else None
            raise NoPlanError(incumbent.standing.bound, unfit, labels, certificate)
        result = dataclasses.replace(result, certificate=certificate)
    return with_shapes(result, instance._streets, warn)


def _naming(instance: Instance, customer: int) -> str:
    name = instance.label(customer)
    return f"customer {customer}" + (f" {shown(name)}" if name != str(customer) else "")


def _certificate(
    proofs: Proofs, instance: Instance, clock: Clock, limit: float, stop: threading.Event
) -> dict[str, Any]:
    """An interrupt leaves only a moment for checking, even while the checker is compiled."""
    deadline, cut_off = max(limit, clock.seconds + _GRACE_SECONDS), math.inf

    def until_cut_off() -> float:
        nonlocal cut_off
        if stop.is_set():
            cut_off = min(cut_off, time.monotonic() + _INTERRUPTED_CHECKING_SECONDS)
        return cut_off - time.monotonic()

    def time_left() -> float:
        return min(deadline - clock.seconds, until_cut_off())

    try:
        return in_background(
            lambda: proofs.certificate(instance, time_left), abandoned=lambda: until_cut_off() < 0
        )
    except TimeoutError:
        return dict(NO_PROOF)
    finally:
        cut_off = -math.inf


def _supervise(
    engines: Future[None], clock: Clock, reporter: Reporter, stop: threading.Event, deadline: float
) -> None:
    while not wait([engines], POLL_SECONDS).done:
        if stop.is_set() or clock.seconds >= deadline:
            clock.halt()
            wait([engines], _GRACE_SECONDS)
            break
        reporter.report()
    if engines.done():
        engines.result()
