"""The CP-SAT models: the paper's CP1, CP2 and CP3, and our own cumulative one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pdsc.errors import InternalError
from pdsc.solver.incumbent import Context
from pdsc.solver.models.builder import CpBuilder, Expression
from pdsc.solver.models.cpsat import CpsatEffort, run_cpsat
from pdsc.solver.models.day_rules import TruckRules
from pdsc.solver.models.drones import CumulativeDrones, DroneFlow, Reader
from pdsc.solver.models.fares import total_fare
from pdsc.solver.models.start import Start
from pdsc.solver.models.trucks import Circuits, MultipleCircuit, driving_time
from pdsc_heuristics.data import Draft

# Up to this many legs, a circuit for each truck is the stronger form; beyond, it is too large.
_MOST_SEPARATE_LEGS = 25_000


@dataclass(frozen=True)
class CpModel:
    name: str
    builder: CpBuilder
    trucks: Circuits | MultipleCircuit
    drones: DroneFlow | CumulativeDrones
    rules: TruckRules | None = None

    def solve(
        self, context: Context, effort: CpsatEffort, outdated: Callable[[], bool] = lambda: False
    ) -> None:
        """Report every plan and bound to the context."""
        name = f"{self.name} model"

        def offer(read: Reader) -> None:
            tours = self.trucks.tours(read)
            tours = [self.rules.with_reloads(tour, read) for tour in tours] if self.rules else tours
            context.offer(Draft(tours, self.drones.missions(read)), name)

        def prove(bound: int) -> None:
            context.prove(bound, name)

        outcome = run_cpsat(self.builder.model, context.incumbent, effort, offer, prove, outdated)
        if outcome.infeasible and (self.builder.hinted or not context.may_have_no_plan):
            raise InternalError(f"CP-SAT calls the {name} infeasible, but there is a plan")
        if outcome.values:
            offer(outcome.values)
        prove(context.horizon + 1 if outcome.infeasible else outcome.bound)


def paper_model(context: Context, name: str, valid_inequality: bool) -> CpModel:
    """CP1, CP2 or CP3, on an unreduced problem. CP1 is CP3 with one truck."""
    problem, (builder, start, horizon, makespan) = context.problem, _begin(context)
    drones = DroneFlow(builder, problem, start, horizon, makespan)
    if valid_inequality:
        drones.limit_work(makespan)
    every_leg = ~np.eye(problem.sites, dtype=bool)
    trucks: Circuits | MultipleCircuit
    if name == "cp2":
        times = {
            site: drones.finish[site]
            if site in drones.finish
            else builder.time(horizon, start.arrivals.get(site, 0))
            for site in range(1, problem.sites)
        }
        trucks = MultipleCircuit(builder, problem, start, every_leg, makespan, times)
    else:
        trucks = Circuits(builder, problem, start, every_leg, makespan)
    return _join(context, CpModel(name, builder, trucks, drones))


def cumulative_model(context: Context) -> CpModel:
    """Legs and formations that cannot be part of a plan as good as the start are left out."""
    problem, (builder, start, horizon, makespan) = context.problem, _begin(context)
    if not problem.fares:
        builder.require(makespan >= min(context.bound, horizon))
    drones = CumulativeDrones(builder, problem, start, horizon, makespan)
    usable, step = problem.usable_legs(horizon), problem.network.tour_step
    if problem.reloads:
        usable |= problem.usable_reloads(horizon)
    # Tours come in steps, so they all fit in the last whole step of the makespan.
    longest = step * builder.amount(horizon // step, start.makespan // step)
    builder.require(longest <= makespan)
    trucks: Circuits | MultipleCircuit
    separate = problem.trucks * usable.sum() <= _MOST_SEPARATE_LEGS and not problem.rules
    if problem.trucks == 1 or separate:
        trucks = Circuits(builder, problem, start, usable, longest)
        for truck, skips in enumerate(trucks.skips):  # trucks are ordered by their lowest site
            for skip in skips[1 : truck + 1]:
                builder.require(skip == 1)
    else:
        times = {
            site: builder.time(horizon, start.arrivals.get(site, 0))
            for site in range(1, problem.sites)
            if not problem.rules
        }
        trucks = MultipleCircuit(builder, problem, start, usable, longest, times or None)
        builder.require(driving_time(builder, problem, trucks.legs) <= problem.trucks * longest)
    legs = trucks.legs if isinstance(trucks, Circuits) else [trucks.legs]
    rules = (
        TruckRules(builder, problem, start, legs[0], horizon, makespan) if problem.rules else None
    )
    if problem.fares:
        builder.model.minimize(total_fare(builder, problem, start, legs, drones, rules))
    return _join(context, CpModel("cumulative", builder, trucks, drones, rules))


def _begin(context: Context) -> tuple[CpBuilder, Start, int, Expression]:
    builder = CpBuilder(context.incumbent, hinted=context.has_plan)
    start = Start(context.problem, context.draft if builder.hinted else None)
    horizon = start.makespan if builder.hinted and not context.problem.fares else context.horizon
    makespan = builder.time(horizon, start.makespan)
    builder.model.minimize(makespan)
    return builder, start, horizon, makespan


def _join(context: Context, model: CpModel) -> CpModel:
    """Each job is either flown, or its site is visited by exactly one truck."""
    first_job = context.problem.formations.first_job.tolist()
    for site in range(1, context.problem.sites):
        visits = model.trucks.visits(site)
        model.builder.require(visits <= 1)
        for job in range(first_job[site], first_job[site + 1]):
            model.builder.require(visits + model.drones.flights(job) == 1)
    return model
