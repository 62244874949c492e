"""A run is a list of phases. Each has its condition, its work and its share of the time."""

import dataclasses
import math
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from functools import partial
from typing import NamedTuple

from pdsc.basics.waiting import in_background
from pdsc.plan.past import kept_plan
from pdsc.solver.clock import Clock
from pdsc.solver.compiling.kernels import compile_kernels, search_part
from pdsc.solver.engines import line_up, methods, provers
from pdsc.solver.engines.search import come_close
from pdsc.solver.engines.tidy import tidy
from pdsc.solver.incumbent import Context, Incumbent, check_agreement
from pdsc.solver.objective import LeftOver
from pdsc.solver.options import Options
from pdsc.solver.run import PhaseRecord, Run

_CHECKING_SHARE = 0.15  # of the time limit
_LEAST_CHECKING_SECONDS = 0.25
_TIDYING_SHARE = 0.07  # of the engines' time, at the least
_METHOD_SHARE = 0.6  # of the time limit, if the provers must follow
_LEAVING_SHARE = 0.8  # of the method's time, at the most
_MOST_PLANNED_IN_A_TURN = 2000  # customers. For more, a second past the time limit is of no use


class Phase(NamedTuple):
    name: str
    is_due: Callable[[Run], object]
    work: Callable[[Run], None]
    share: Callable[[Run], float]  # of the time limit, at which it ends
    supervised: bool = True  # it runs beside the caller's thread, and may be given up


def perform(phases: Iterable[Phase], run: Run) -> None:
    for phase in phases:
        run.clock.begin_phase(partial(phase.share, run))
        if phase.is_due(run):
            run.records.append(record := PhaseRecord(phase.name, run.clock.seconds))
            phase.work(run)
            record.standing = (record.incumbent or run.incumbent).standing
            record.ended = run.clock.seconds


def engines_share(run: Run) -> float:
    return 1 - _CHECKING_SHARE if run.can_certify else 1.0


def _untidy_share(run: Run) -> float:
    return engines_share(run) * (1 - _TIDYING_SHARE * _tidies(run))


def _method_share(run: Run) -> float:
    return _METHOD_SHARE if _proves_apart(run) else _untidy_share(run)


def _proves_apart(run: Run) -> bool:
    """Whether the provers must follow, as a checker can follow nothing else."""
    return run.can_certify and (run.options.model != "auto" or _pays_for_waiting(run))


def _pays_for_waiting(run: Run) -> bool:
    return run.options.objective == "cost" and run.instance.pays_for_waiting


def _second_proof_share(run: Run) -> float:
    """The provers know no cost of waiting, and may never meet a plan that the model has proven."""
    if not _pays_for_waiting(run):
        return _untidy_share(run)
    spent = max((record.ended for record in run.records if record.ended < math.inf), default=0)
    return min(
        (2 * spent + _LEAST_CHECKING_SECONDS) / max(run.time_limit, 1e-9), _untidy_share(run)
    )


def _tidies(run: Run) -> bool:
    options = run.options
    cold = options.is_single_model and options.warm_start == "none"  # the model's plan alone
    wanted = options.tidy and options.objective == "makespan" and not cold
    plan = run.incumbent.standing.plan
    return wanted and plan is not None and len(plan.left_over) < len(run.order)


def _lacks_first_plan(run: Run) -> bool:
    return run.objective_at_hand.any_plan_will_do


def _can_improve(run: Run) -> bool:
    return not (run.incumbent.finished or _lacks_first_plan(run))


def _can_prove_again(run: Run) -> bool:
    known = run.incumbent.standing.plan or run.incumbent.attempt
    return bool(_proves_apart(run) and known and _has_room(run))


def _has_room(run: Run) -> bool:
    """Whether there is time, and more to say than that nothing beats 0."""
    return run.clock.time_left() > 0 and run.incumbent.standing.value > 0


def _prepare(run: Run, incumbent: Incumbent | None = None) -> None:
    """Reduce the instance, and load the kernels."""
    options, incumbent = run.options, incumbent or run.incumbent
    objective, best = incumbent.objective, incumbent.standing.plan
    is_apart = options.model != "auto" if incumbent is run.leaving else _proves_apart(run)
    proofs = run.proofs[objective] if run.can_certify and not is_apart else None
    run.context = Context(objective.reduction(run.order, best), incumbent, proofs)
    if run.instance.past and incumbent is run.incumbent:
        incumbent.raise_bound(objective.value(kept_plan(run.instance)), "trips that have left")
    if incumbent.standing.optimal:
        return
    parts = [search_part(run.context.problem.rules)]
    parts += line_up.kernels_needed(run.context) if options.model == "auto" else []
    needs_a_turn = not best and len(run.order) <= _MOST_PLANNED_IN_A_TURN
    with run.clock.keeping_a_turn() if needs_a_turn else nullcontext():
        compile_kernels(parts, run.assistant if options.workers > 1 else None)
    if options.model in ("none", "cumulative"):  # the paper's models report their own bounds only
        provers.cheap_bounds(run.context)


def _find_a_plan(run: Run) -> None:
    _prepare(run, run.incumbent.aside(run.objective_at_hand))
    options = run.options
    if options.iterations:  # which of several searches is first depends on the clock
        options = dataclasses.replace(options, workers=1)
    if options.searches_first:
        methods.warm_start(run.context, options)
    _improve(run, options)


def _leave_over(run: Run) -> None:
    run.leaving = run.records[-1].incumbent = run.incumbent.aside(LeftOver(run.instance))
    _prepare(run, run.leaving)
    if run.options.searches_first:
        methods.warm_start(run.context, run.options)
    if not run.leaving.finished:
        _improve(run)


def _improve(run: Run, options: Options | None = None) -> None:
    options = options or run.options
    if options.is_single_model:
        methods.one_model(run.context, options, run.wishes.log)
    elif options.model == "none":
        methods.search_alone(run.context, options)
    else:
        methods.side_by_side(run.context, options)


def _write_model(run: Run) -> None:
    """Outside the time limit, on a clock that only a stop ends."""
    from pdsc.solver.models.export import write_model

    path, best, objective = (
        run.wishes.model_file,
        run.incumbent.standing.plan,
        run.incumbent.objective,
    )
    assert path
    own = Incumbent(Clock(math.inf), objective)
    if best:
        own.offer(best, "start")
    with run.clock.excusing(), suppress(TimeoutError):
        context = Context(objective.for_a_file(best, run.options.model != "milp"), own)
        files = in_background(lambda: write_model(context, run.options, path), run.stop.is_set)
        run.wishes.tell(f"Wrote {' and '.join(map(str, files))}.")
    own.clock.halt()


def _prove_again(run: Run) -> None:
    """From no bound, and only by what a checker can follow. A model's figures stay its own."""
    objective, before = run.objective_at_hand, run.incumbent.standing
    apart = run.options.is_single_model and before.plan is not None
    own = run.records[-1].incumbent = run.incumbent.aside(objective, apart)
    context = Context(run.context.reduction, own, run.proofs[objective])
    compile_kernels(line_up.kernels_needed(context), None)
    methods.side_by_side(context, run.options)
    check_agreement(before, own.standing)


def _tidy(run: Run) -> None:
    """An early proof must leave its certificate time to be checked."""
    shared = run.can_certify and run.incumbent.standing.optimal
    seconds = run.clock.time_left() / (2 if shared else 1)
    tidy(run.context.reduction, run.incumbent, run.options, seconds)


def _certify(run: Run) -> None:
    proofs, clock = run.proofs[run.objective_at_hand], run.clock
    end = max(run.time_limit, clock.seconds + _LEAST_CHECKING_SECONDS)
    if run.leaving and run.leaves_over:
        half_way = (clock.seconds + end) / 2
        run.left_over_certificate = run.proofs[run.leaving.objective].certificate_in_time(
            run.instance, lambda: half_way - clock.seconds, run.stop
        )
    run.certificate = proofs.certificate_in_time(
        run.instance, lambda: end - clock.seconds, run.stop
    )


PHASES = (
    Phase(
        "leave over",
        lambda run: run.leaves_over,
        _leave_over,
        lambda run: _LEAVING_SHARE * _method_share(run),
    ),
    Phase(
        "find a plan",
        lambda run: _lacks_first_plan(run) and not run.incumbent.finished,
        _find_a_plan,
        _method_share,
    ),
    Phase(
        "prove again",
        lambda run: _lacks_first_plan(run) and _can_prove_again(run),
        _prove_again,
        engines_share,
    ),
    Phase("prepare", _can_improve, _prepare, engines_share),
    Phase(
        "warm start",
        lambda run: _can_improve(run) and run.options.searches_first,
        lambda run: methods.warm_start(run.context, run.options),
        _method_share,
    ),
    Phase(
        "write the model",
        lambda run: run.wishes.model_file and not (_lacks_first_plan(run) or run.stop.is_set()),
        _write_model,
        _method_share,
        supervised=False,
    ),
    Phase("improve and prove", _can_improve, _improve, _method_share),
    Phase(
        "prove again",
        lambda run: not _lacks_first_plan(run) and _can_prove_again(run),
        _prove_again,
        _second_proof_share,
    ),
    Phase(
        "explain",
        lambda run: run.incumbent.standing.bound == math.inf and run.incumbent.attempt,
        lambda run: come_close(run.context, run.options.seed),
        engines_share,
    ),
    Phase("tidy", lambda run: _tidies(run) and _has_room(run), _tidy, engines_share),
    Phase(
        "certify",
        lambda run: run.options.certify and run.is_concluded,
        _certify,
        lambda _: 1.0,
        supervised=False,
    ),
)
