"""The CP-SAT models: the paper's CP1, CP2 and CP3, and our own cumulative one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from pdsc.errors import InternalError
from pdsc.solver.incumbent import Context
from pdsc.solver.models.builder import CpBuilder, Expression, Name
from pdsc.solver.models.cpsat import CpsatEffort, run_cpsat
from pdsc.solver.models.day_rules import TruckRules
from pdsc.solver.models.dispatch import Duties
from pdsc.solver.models.drones import CumulativeDrones, DroneFlow, Reader
from pdsc.solver.models.fares import total_fare
from pdsc.solver.models.start import Start, start_and_horizon
from pdsc.solver.models.trucks import Circuits, MultipleCircuit, driving_time, truck_names
from pdsc.solver.options import Options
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
    duties: Duties | None = None
    stays: Mapping[int, Expression] = field(default_factory=dict)

    def solve(
        self, context: Context, effort: CpsatEffort, outdated: Callable[[], bool] = lambda: False
    ) -> None:
        """Report every plan and bound to the context."""
        name = f"{self.name} model"

        def offer(read: Reader) -> None:
            tours = self.trucks.tours(read)
            tours = [self.rules.with_reloads(tour, read) for tour in tours] if self.rules else tours
            tours = self.duties.by_truck(tours, read) if self.duties else tours
            context.offer(Draft(tours, self.drones.missions(read)), name)

        def prove(bound: int) -> None:
            context.prove(bound, name)

        outcome = run_cpsat(self.builder.model, context.incumbent, effort, offer, prove, outdated)
        if outcome.infeasible and (self.builder.hinted or not context.may_have_no_plan):
            raise InternalError(f"CP-SAT calls the {name} infeasible, but there is a plan")
        if outcome.values:
            offer(outcome.values)
        prove(context.horizon + 1 if outcome.infeasible else outcome.bound)


def cp_model_for(context: Context, options: Options, for_a_file: bool = False) -> CpModel:
    if options.model == "cumulative":
        return cumulative_model(context, for_a_file)
    return _paper_model(context, options, for_a_file)


def _paper_model(context: Context, options: Options, for_a_file: bool) -> CpModel:
    """CP1, CP2 or CP3, on an unreduced problem. CP1 is CP3 with one truck."""
    problem, (builder, start, horizon, makespan) = context.problem, _begin(context, for_a_file)
    drones = DroneFlow(builder, problem, start, horizon, makespan)
    if options.valid_inequality:
        drones.limit_work(makespan)
    if options.valid_inequality and not options.as_printed:
        drones.limit_overlaps(builder, makespan)
    every_leg = ~np.eye(problem.sites, dtype=bool)
    trucks: Circuits | MultipleCircuit
    if options.model == "cp2":
        times = drones.finish | {
            site: builder.time(horizon, start.arrivals.get(site, 0), ("T", site))
            for site in range(1, problem.sites)
            if site not in drones.finish
        }
        trucks = MultipleCircuit(builder, problem, start, every_leg, makespan, times)
        if not options.as_printed:  # each tour fits the makespan, so all of them fit s times that
            driving = driving_time(builder, problem, trucks.legs)
            builder.require(driving <= problem.trucks * makespan)
    else:
        names: list[Name] = [("x",)] if options.model == "cp1" else truck_names(problem)
        trucks = Circuits(builder, problem, start, every_leg, makespan, names)
        if not options.as_printed:
            trucks.number_trucks(builder, start.landmarks)
    return _join(context, CpModel(options.model, builder, trucks, drones))


def cumulative_model(context: Context, for_a_file: bool = False) -> CpModel:
    """Legs and formations that cannot be part of a plan as good as the start are left out."""
    problem, (builder, start, horizon, makespan) = context.problem, _begin(context, for_a_file)
    if not problem.fares:
        builder.require(makespan >= min(context.bound, horizon))
    drones = CumulativeDrones(builder, problem, start, horizon, makespan)
    usable, step = problem.usable_legs(horizon), problem.network.tour_step
    if problem.reloads:
        usable |= problem.usable_reloads(horizon)
    # Tours come in steps, so they all fit in the last whole step of the makespan.
    longest = step * builder.amount(horizon // step, start.makespan // step, ("steps",))
    builder.require(longest <= makespan)
    trucks: Circuits | MultipleCircuit
    separate = problem.trucks * usable.sum() <= _MOST_SEPARATE_LEGS and not problem.rules
    if problem.trucks == 1 or separate:
        trucks = Circuits(builder, problem, start, usable, longest, truck_names(problem))
        trucks.number_trucks(builder, start.landmarks)
    else:
        times = {
            site: builder.time(horizon, start.arrivals.get(site, 0), ("T", site))
            for site in range(1, problem.sites)
            if not problem.rules
        }
        trucks = MultipleCircuit(builder, problem, start, usable, longest, times or None)
        builder.require(driving_time(builder, problem, trucks.legs) <= problem.trucks * longest)
    legs = trucks.legs if isinstance(trucks, Circuits) else [trucks.legs]
    rules = (
        TruckRules(builder, problem, start, legs[0], horizon, makespan) if problem.rules else None
    )
    duties = Duties(builder, problem, start, legs[0], rules) if rules and problem.dispatch else None
    stays = {
        site: builder.boolean(site not in start.driven and site not in start.ends, ("stays", site))
        for site in range(1, len(problem.stays))
    }
    if stays:
        builder.model.minimize(builder.duration(problem.stays[1:], stays.values()))
    elif problem.fares:
        fare = total_fare(builder, problem, start, legs, drones, rules)
        builder.model.minimize(fare + duties.fare(context.reduction) if duties else fare)
    return _join(context, CpModel("cumulative", builder, trucks, drones, rules, duties, stays))


def _begin(context: Context, for_a_file: bool) -> tuple[CpBuilder, Start, int, Expression]:
    builder = CpBuilder(context.incumbent, context.has_plan, named=for_a_file)
    start, horizon = start_and_horizon(context, for_a_file)
    makespan = builder.time(horizon, start.makespan, ("alpha",))
    builder.model.minimize(makespan)
    return builder, start, horizon, makespan


def _join(context: Context, model: CpModel) -> CpModel:
    """Each job is flown, or its site is visited by exactly one truck, or else it stays."""
    first_job = context.problem.formations.first_job.tolist()
    for site in range(1, context.problem.sites):
        visits = model.trucks.visits(site)
        model.builder.require(visits <= 1)
        for job in range(first_job[site], first_job[site + 1]):
            model.builder.require(
                visits + model.drones.flights(job) + model.stays.get(site, 0) == 1
            )
    return model
