"""What a result claims and costs, in the same words for the terminal and for the page."""

from collections.abc import Mapping

from pdsc.basics.wording import certification, count, money, number
from pdsc.instance import Instance
from pdsc.instance.wording import brief_time, moment_text
from pdsc.plan.costs import cost_parts, duties, priority_left_over
from pdsc.result import Result
from pdsc_verifier.tolerance import OPTIMALITY_GAP


def scope(result: Result) -> str:
    """Which plans the bound is for, if not for all: as in "no plan that ... is faster"."""
    limits = [_keeps_the_past(result.instance)] if result.instance.past else []
    if result.plan.left_over:
        limits.append("serves the same customers")
    return f"that {' and '.join(limits)}" if limits else ""


def _keeps_the_past(instance: Instance) -> str:
    assert instance.past
    return f"keeps what had left by {moment_text(instance, instance.past.now)}"


def is_best_in_scope(result: Result) -> bool:
    return result.status == "optimal" or (
        bool(result.plan.left_over)
        and result.lower_bound >= result.value * (1 - OPTIMALITY_GAP)
        and result.run.get("optimal_for_those_served") is True
    )


def left_over_amount(result: Result) -> str:
    instance, plan = result.instance, result.plan
    amount = f"{len(plan.left_over):,} of {count(instance.customers, 'customer')}"
    if instance.priorities is None:
        return amount
    return f"{amount}, with a priority of {number(priority_left_over(instance, plan))} in all"


def left_over_verdict(result: Result) -> str:
    """What is proven about that amount."""
    instance, bound = result.instance, result.left_over_bound
    past = f" that {_keeps_the_past(instance)}" if instance.past else ""
    fewer = "fewer" if instance.priorities is None else "less priority"
    if bound >= priority_left_over(instance, result.plan) * (1 - OPTIMALITY_GAP):
        return f"proven: no plan{past} leaves {fewer} over"
    if not bound:
        return "not proven: a plan may serve everyone"
    least = ("" if instance.priorities is None else "a priority of ") + number(bound, down=True)
    return f"not proven to be the least: every plan{past} leaves at least {least} over"


def left_over_certification(result: Result) -> str:
    certificate = result.left_over_certificate
    return certification(result.left_over_bound, (certificate and certificate["bound"]) or None, "")


def cost_in_parts(result: Result) -> str:
    """Nothing without rates."""
    instance, parts = result.instance, []
    for name, amount in cost_parts(instance, result.plan).items():
        parts.append(f"{name} {money(amount)}")
        if name == "wages":
            on_duty = brief_time(instance, duties(instance, result.plan).sum())
            parts[-1] += f" for {on_duty} on duty"
    return ", ".join(parts)


def vehicle_changes(result: Result) -> dict[str, str]:
    """Since the plan that was under way. A stored `run` may hold anything."""
    changes = result.run.get("changes") if result.instance.past else None
    pairs = changes.items() if isinstance(changes, Mapping) else ()
    return {str(vehicle): text for vehicle, text in pairs if isinstance(text, str)}
