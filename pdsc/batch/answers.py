"""The fleet to buy, what it saves against the best without drones, and how sure that is."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from pdsc.basics.wording import count, money
from pdsc.batch.cases import Fleet
from pdsc.batch.days import Day
from pdsc.batch.fleets import Range, best_fleet, in_time, next_smaller, rivals_of, size, too_slow
from pdsc_verifier.tolerance import OPTIMALITY_GAP

CHEAPEST_NOT_EARLIEST = "Times are those of the cheapest plans, and not the earliest."
_MOST_NAMED = 4
_NONE_WITHOUT_DRONES = (
    "No fleet without drones was tried: add 0 to --drones, to see what they save."
)


class Answer(NamedTuple):
    fleet: Fleet | None
    lines: list[str]  # the first is the answer itself


def answer(day: Day) -> Answer:
    """Prices ask for the cheapest fleet, a deadline for the smallest, and nothing for the best."""
    if day.prices:
        return _cheapest(day)
    if day.about.deadline is not None:
        return _smallest(day, day.about.deadline)
    return _best(day)


def certification_line(certified: Sequence[bool]) -> list[str]:
    """Of the bounds that a claim rests on. Nothing if it needs none."""
    if all(certified):
        return ["The bounds behind this are certified."] * bool(certified)
    return ["Some bounds behind this are only stated, not certified; see --certify."]


def _cheapest(day: Day) -> Answer:
    assert day.prices
    if not (best := best_fleet(day.costs)):
        return _none_will_do(day, lambda fleet: day.costs[fleet].lower_bound == math.inf)
    average = " on average" * bool(day.joined)
    timely = f" that is back {_in_time(day)}" if day.about.last_return < math.inf else ""
    total = money(day.costs[best].value)
    lines = [f"Buy {best.title}: the cheapest fleet{timely}, at {total} a day{average}."]
    lines.append(_saving(day.costs, best, lambda amount: f"{money(amount)} a day", "is cheapest"))
    return Answer(best, lines + _sureness(day.costs, best, "cheaper", day.prices.of))


def _best(day: Day) -> Answer:
    about, values = day.about, day.values
    if not (best := best_fleet(values)):
        return _none_will_do(day, lambda fleet: values[fleet].lower_bound == math.inf)
    most, better = ("cheapest", "cheaper") if about.objective == "cost" else ("fastest", "faster")
    figure = about.value(values[best].value) + " on average" * bool(day.joined)
    lines = [f"The {most} fleet is {best.title}, at {figure}."]
    lines.append(_saving(values, best, about.value, f"is {most}"))
    lines += _sureness(values, best, better, lambda _: 0)
    able = [fleet for fleet, known in values.items() if known.value < math.inf]
    if len(able) < len(values):
        lines.append(f"The smallest that has a plan at all is {min(able, key=size).title}.")
    lines.append(
        "To weigh that against its size, give --deadline, or --truck-price and --drone-price."
    )
    return Answer(best, lines)


def _smallest(day: Day, deadline: float) -> Answer:
    """Of the fleets that will do, that with the fewest trucks, and then the fewest drones."""
    times, about = day.times, day.about
    enough = [fleet for fleet, known in times.items() if in_time(known.value, deadline)]
    if not enough:
        return _none_will_do(day, lambda fleet: too_slow(times, fleet, deadline))
    best = min(enough, key=size)
    longest = " on the longest day" * bool(day.joined)
    plan = "Its cheapest plan" if about.objective == "cost" else "It"
    lines = [
        f"Buy {best.title}: the smallest fleet that is back {_in_time(day)}. "
        f"{plan} takes {about.time(times[best].value)}{longest}.",
        _trucks_saved(day, best, enough),
    ]
    tried = [fleet for fleet in times if size(fleet)[:2] < size(best)[:2]]
    smaller = sorted({*tried, *next_smaller(best)}, key=size, reverse=True)
    if doubts := [fleet.title for fleet in smaller if not too_slow(times, fleet, deadline)]:
        lines.append(f"It is not proven smallest: {_some(doubts)} may do.")
    elif smaller:
        lines.append("This is proven: no smaller fleet is back in time.")
        lines += certification_line([too_slow(times, f, deadline, certified=True) for f in smaller])
    else:
        lines.append("There is no smaller fleet.")
    return Answer(best, lines)


def _trucks_saved(day: Day, best: Fleet, enough: list[Fleet]) -> str:
    alone = {fleet: known for fleet, known in day.times.items() if not fleet.drones}
    if not best.drones:
        return "It needs no drones."
    if not alone:
        return _NONE_WITHOUT_DRONES
    if trucks := min((fleet.trucks for fleet in enough if not fleet.drones), default=0):
        saved = count(trucks - best.trucks, "truck")
        return f"That saves {saved}: the smallest fleet without drones that will do has {trucks}."
    if not (rival := best_fleet(alone)):
        return _no_plan_without_drones(alone)
    time, about = alone[rival].value, day.about
    return (
        f"That saves {about.time(time - day.times[best].value)} against the best fleet without "
        f"drones, {count(rival.trucks, 'truck')}, which is too late at {about.time(time)}."
    )


def _saving(
    ranges: dict[Fleet, Range], best: Fleet, text: Callable[[float], str], wins: str
) -> str:
    alone = {fleet: known for fleet, known in ranges.items() if not fleet.drones}
    if not best.drones:
        return f"Drones save nothing here: a fleet without them {wins}."
    if not alone:
        return _NONE_WITHOUT_DRONES
    if not (rival := best_fleet(alone)):
        return _no_plan_without_drones(alone)
    without, value = alone[rival].value, ranges[best].value
    saved, surely = max(without - value, 0), min(known.least for known in alone.values()) - value
    line = (
        f"That saves {text(saved)} ({saved / (without or 1):.0%}) against the best fleet without "
        f"drones, {count(rival.trucks, 'truck')} at {text(without)}"
    )
    if text(max(surely, 0)) == text(saved):
        return f"{line}."
    return f"{line}; {f'only {text(surely)}' if surely > 0 else 'none'} of that is proven."


def _no_plan_without_drones(alone: dict[Fleet, Range]) -> str:
    proven = all(known.lower_bound == math.inf for known in alone.values())
    verdict = "can do the day (proven)" if proven else "was found to do the day"
    most = count(max(fleet.trucks for fleet in alone), "truck")
    return f"Without drones, no fleet of up to {most} {verdict}."


def _sureness(
    ranges: dict[Fleet, Range], best: Fleet, better: str, price: Callable[[Fleet], float]
) -> list[str]:
    """A fleet whose `price` alone rules it out needs no bound."""
    beaten = ranges[best].value * (1 - OPTIMALITY_GAP)
    others = {fleet: known for fleet, known in ranges.items() if fleet != best}
    if not others:
        return ["No other fleet was tried."]
    if rivals := rivals_of(best, ranges):
        named = _some([fleet.title for fleet in rivals])
        return [f"This is not proven: {named} may be {better}. A longer --time-limit may tell."]
    certified = [
        known.certified_bound >= beaten for f, known in others.items() if price(f) < beaten
    ]
    return [
        f"This is proven: no other fleet that was tried is {better}.",
        *certification_line(certified),
    ]


def _none_will_do(day: Day, is_proven: Callable[[Fleet], bool]) -> Answer:
    task = f"be back {_in_time(day)}" if day.about.last_return < math.inf else "do the day"
    if all(map(is_proven, day.values)):
        lines = [f"None of these fleets can {task} (proven). Try larger ones."]
    else:
        lines = [f"None of these fleets was found to {task}. That is not proven: allow more time."]
    return Answer(None, [*lines, *_closest(day)])


def _closest(day: Day) -> Iterator[str]:
    if fleet := best_fleet(day.times):
        yield f"The closest is {fleet.title}, which takes {day.about.time(day.times[fleet].value)}."
    elif day.left_over:
        fleet = min(day.left_over, key=lambda fleet: (day.left_over[fleet], size(fleet)))
        left = count(day.left_over[fleet], "customer")
        yield f"The closest is {fleet.title}, which leaves {left} over."


def _in_time(day: Day) -> str:
    about, every = day.about, " on every day" * bool(day.joined)
    if about.deadline is None or about.shift < about.deadline:
        return f"by the end of the shift{every}"
    if len({own.about.deadline_clock for own in day.joined or [day]}) == 1 and about.deadline_clock:
        return f"by {about.deadline_clock}{every}"
    return f"within {about.time(about.deadline)}{every}"


def _some(names: list[str]) -> str:
    more = [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
    return ", or ".join(names[:_MOST_NAMED] + more)
