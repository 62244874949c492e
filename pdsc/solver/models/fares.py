"""The cost of a plan in the cumulative model."""

from collections import defaultdict

from pdsc.solver.models.builder import CpBuilder, Expression
from pdsc.solver.models.day_rules import TruckRules
from pdsc.solver.models.drones import DroneChoices
from pdsc.solver.models.start import Start
from pdsc.solver.models.trucks import Legs
from pdsc.solver.reduction.problem import Problem


def total_fare(
    builder: CpBuilder,
    problem: Problem,
    start: Start,
    legs: list[Legs],
    drones: DroneChoices,
    rules: TruckRules | None,
) -> Expression:
    assert problem.fares
    flights = problem.fares.flights[list(drones.chosen)]
    terms = [builder.duration(flights, drones.chosen.values())]
    if rules and problem.reloads:
        return builder.total([*terms, *_with_reloads(builder, problem, start, legs[0], rules)])
    terms += [
        builder.duration((problem.fares.legs[leg] for leg in own), own.values()) for own in legs
    ]
    return builder.total(terms)


def _with_reloads(
    builder: CpBuilder, problem: Problem, start: Start, legs: Legs, rules: TruckRules
) -> list[Expression]:
    """A leg costs the less of its two ways, and its end owes the rest if it takes the other."""
    assert problem.fares
    least, dearer = [], defaultdict(list)
    for (origin, site), used in legs.items():
        builder.check_time()
        direct = int(problem.fares.legs[origin, site])
        by_depot = int(problem.fares_by_depot[origin, site]) if origin and site else direct
        least.append(min(direct, by_depot))
        if by_depot != direct:
            dearer[site].append((origin, used, by_depot - direct))
    terms, driven = [builder.duration(least, legs.values())], set().union(*start.legs)
    for site, ways in dearer.items():
        sign = 1 if site in start.reloaded else -1
        hint = sum(max(sign * more, 0) for origin, _, more in ways if (origin, site) in driven)
        most = max(abs(more) for *_, more in ways)
        terms.append(owed := builder.amount(most, hint, ("owed", site)))
        for _, used, more in ways:
            reloads = rules.reloads[site] if more > 0 else ~rules.reloads[site]
            builder.model.add(owed >= abs(more)).only_enforce_if(used, reloads)
    return terms
