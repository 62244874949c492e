"""The trucks' windows. A truck that is late pays for it, and then goes on as if it were on time.

Each node knows its tour up to it and from it on, so that an insertion is judged in constant time.
"""

from typing import NamedTuple

from pdsc_heuristics.data import NEVER, Rules
from pdsc_heuristics.dispatch import leaving_hours, note_hours, noted_hours
from pdsc_heuristics.jit import Ints, helper, subroutine
from pdsc_heuristics.tours import Tours

UP_TO, FROM = 0, 1  # a truck's own node has the whole tour up to it, and nothing from it on


class Segment(NamedTuple):
    """Stops in a row. They do best if the first one is done between the earliest and the latest."""

    span: int  # from then until the last one is done
    lateness: int
    earliest: int
    latest: int


@helper
def alone(rules: Rules, node: int) -> Segment:
    if node < len(rules.opens):
        return Segment(0, 0, rules.opens[node], rules.closes[node])
    return Segment(0, 0, 0, NEVER)


@helper
def joined(first: Segment, leg: int, second: Segment) -> Segment:
    shift = first.span + leg
    waiting = max(second.earliest - shift - first.latest, 0)
    late = max(first.earliest + shift - second.latest, 0)
    return Segment(
        shift + waiting - late + second.span,
        first.lateness + late + second.lateness,
        max(second.earliest - shift, first.earliest) - waiting,
        min(second.latest - shift, first.latest) + late,
    )


@helper
def up_to(rules: Rules, segments: Ints, node: int) -> Segment:
    fields = segments[node, UP_TO]
    earliest, latest = noted_hours(rules.dispatch, fields)
    return Segment(fields[0], fields[1], earliest, latest)


@helper
def onward(segments: Ints, node: int) -> Segment:
    fields = segments[node, FROM]
    return Segment(fields[0], fields[1], fields[2], fields[3])


@helper
def store(fields: Ints, segment: Segment) -> None:
    fields[0], fields[1], fields[2], fields[3] = segment


@helper
def before_leaving(rules: Rules, tours: Tours, segments: Ints, node: int) -> Segment:
    if node != tours.nodes[node].tour:
        return up_to(rules, segments, node)
    earliest, latest = leaving_hours(rules.dispatch, node - len(tours.times))
    return Segment(0, 0, earliest, latest)


@subroutine
def retime(rules: Rules, tours: Tours, segments: Ints, first: int, last: int) -> None:
    """For a tour that has changed only between these two nodes."""
    nodes, truck, node = tours.nodes, tours.nodes[first].tour, first
    head = before_leaving(rules, tours, segments, first)
    if nodes[truck].next == truck:  # an idle truck is back, however late it is ready
        head = Segment(0, 0, 0, 0)
    while True:
        leg, node = nodes[node].leg, nodes[node].next
        span, lateness, earliest, latest = joined(head, leg, alone(rules, node))
        segments[node, UP_TO, 0], segments[node, UP_TO, 1] = span, lateness
        note_hours(rules.dispatch, segments[node, UP_TO], earliest, latest)
        earliest, latest = noted_hours(rules.dispatch, segments[node, UP_TO])
        head = Segment(span, lateness, earliest, latest)
        if node == truck:
            break
    store(segments[truck, FROM], alone(rules, truck))
    rest, node = onward(segments, last), nodes[last].previous
    while node != truck:
        rest = joined(alone(rules, node), nodes[node].leg, rest)
        store(segments[node, FROM], rest)
        node = nodes[node].previous
    tours.stale[truck] = False


@helper
def whole_tour(rules: Rules, tours: Tours, segments: Ints, truck: int) -> Segment:
    if tours.stale[truck]:
        retime(rules, tours, segments, truck, truck)
    return up_to(rules, segments, truck)


@helper
def with_stop(
    rules: Rules, tours: Tours, segments: Ints, anchor: int, there: int, site: int, back: int
) -> Segment:
    """The whole tour with the site behind the anchor, given the legs to and from it."""
    head = joined(before_leaving(rules, tours, segments, anchor), there, alone(rules, site))
    return joined(head, back, onward(segments, tours.nodes[anchor].next))
