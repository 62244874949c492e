"""A plan document, screened: whatever is not a usable id or time is reported and set aside."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

from pdsc_verifier.findings import Violation, quoted
from pdsc_verifier.world import World

_LATEST = 1e15  # past this a float cannot tell whole minutes apart
_PLAN_KEYS = {
    *("format", "version", "instance", "truck_only", "run", "shapes"),
    *("tours", "missions", "makespan", "lower_bound", "status", "certificate", "cost"),
}
_DISPATCH_KEYS = {"departures", "left_over", "left_over_bound", "left_over_certificate"}
_MISSION_KEYS = {"customer", "drones", "start", "end"}


class Flight(NamedTuple):
    customer: int
    size: int
    drones: list[int]  # those that exist
    start: float
    end: float


class Claims:
    """`complete` is False once something that affects the makespan had to be set aside."""

    def __init__(self, world: World, document: Any) -> None:
        self._world = world
        self.violations: list[Violation] = []
        self.tours: dict[int, list[int]] = {}
        self.flights: list[Flight] = []
        self.untimed: list[int] = []  # customers of missions without usable times or drones
        if not isinstance(document, Mapping):
            self._report("malformed", f"the plan is {quoted(document)}, not an object")
            document = {"tours": [], "missions": [], "makespan": 0}
        for truck, tour in enumerate(self._list(document.get("tours"), "tours")):
            self._screen_tour(truck, tour)
        for number, mission in enumerate(self._list(document.get("missions"), "missions")):
            self._screen_mission(f"mission {number}", mission)
        own = {key: document.get(key) for key in _dispatch_keys(document)}
        self.departures = self._screen_departures(own.get("departures"))
        self.complete = not self.violations
        self.left_over = self._screen_left_over(own.get("left_over"))
        self.left_over_certificate = own.get("left_over_certificate")
        least = own.get("left_over_bound") or 0
        self.left_over_bound = self._time(least, "the left_over_bound", "a number") or 0
        self.makespan = self._time(document.get("makespan"), "the makespan")
        bound = document.get("lower_bound")
        self.lower_bound = None if bound is None else self._time(bound, "the lower bound")
        self.status = document.get("status", "feasible")
        objective = document.get("objective", "makespan")
        self.objective = "cost" if objective == "cost" else "makespan"
        stated = document.get("objective") if document.get("version") == 2 else objective
        if document.get("version") in (2, 3) and stated != self.objective:
            self._report("malformed", "the objective must be makespan or cost")
        self.cost = None
        if document.get("cost") is not None or self.objective == "cost":
            self.cost = self._time(document.get("cost"), "the cost", "a number")

    def _screen_tour(self, truck: int, tour: Any) -> None:
        where, last = f"the tour of truck {truck}", self._world.customers
        stops = []
        for stop in self._list(tour, where):
            if _is_id(stop, 0, last):
                stops.append(int(stop))
            else:
                message = f"{where} visits {quoted(stop)}, but the customers are 1 to {last}"
                self._report("unknown-customer", message, truck=truck)
        if isinstance(tour, list | tuple):
            self.tours[truck] = stops

    def _screen_departures(self, stated: Any) -> dict[int, list[float]]:
        if stated is None:
            return {}
        listed, departures = dict(enumerate(self._list(stated, "departures"))), {}
        for truck in sorted(listed.keys() | self.tours.keys()):
            what, tour = f"the departures of truck {truck}", self.tours.get(truck, [])
            times = [self._time(time, what) for time in self._list(listed.get(truck, []), what)]
            trips = tour[:-1].count(0) if any(tour) else 0
            if len(times) != trips:
                message = f"truck {truck} has {len(times)} departure(s) for {trips} trip(s)"
                self._report("malformed", message, truck=truck)
            elif None not in times:
                departures[truck] = [time or 0.0 for time in times]
        return departures

    def _screen_left_over(self, stated: Any) -> list[int]:
        last, customers = self._world.customers, []
        for entry in [] if stated is None else self._list(stated, "left_over"):
            if not isinstance(entry, Mapping):
                self._report("malformed", f"left_over has {quoted(entry)}, not an object")
            elif _is_id(entry.get("customer"), 1, last):
                customers.append(int(entry["customer"]))
            else:
                found = quoted(entry.get("customer"))
                message = f"{found} is left over, but the customers are 1 to {last}"
                self._report("unknown-customer", message)
        return customers

    def _screen_mission(self, where: str, mission: Any) -> None:
        world = self._world
        if not isinstance(mission, Mapping):
            self._report("malformed", f"{where} is {quoted(mission)}, not an object")
            return
        if not _is_id(mission.get("customer"), 1, world.customers):
            found = quoted(mission.get("customer"))
            message = f"{where} serves {found}, but the customers are 1 to {world.customers}"
            self._report("unknown-customer", message)
            return
        customer = int(mission["customer"])
        where = f"the mission to {world.customer(customer)}"
        crew, drones = self._list(mission.get("drones"), f"the drones of {where}"), []
        for drone in crew:
            if _is_id(drone, 0, world.drones - 1):
                drones.append(int(drone))
            else:
                fleet = (
                    f"the drones are 0 to {world.drones - 1}" if world.drones else "there are none"
                )
                message = f"{where} uses drone {quoted(drone)}, but {fleet}"
                self._report("unknown-drone", message, customer=customer)
        start = self._time(mission.get("start"), f"the start of {where}")
        end = self._time(mission.get("end"), f"the end of {where}")
        if start is None or end is None or not isinstance(mission.get("drones"), list | tuple):
            self.untimed.append(customer)
        else:
            self.flights.append(Flight(customer, len(crew), drones, start, end))

    def _list(self, value: Any, what: str) -> Any:
        if isinstance(value, list | tuple):
            return value
        self._report("malformed", f"{what} must be a list, not {quoted(value)}")
        return []

    def _time(self, value: Any, what: str, kind: str = "a time") -> float | None:
        if _is_number(value) and -_LATEST <= value <= _LATEST:
            return float(value)
        self._report(
            "malformed", f"{what} must be {kind} of at most {_LATEST:g}, not {quoted(value)}"
        )
        return None

    def _report(self, kind: str, message: str, **who: int) -> None:
        self.violations.append(Violation(kind, message, **who))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) or (isinstance(value, Real) and not isinstance(value, bool))


def _is_id(value: Any, first: int, last: int) -> bool:
    return _is_number(value) and first <= value <= last and value == int(value)


def _dispatch_keys(plan: Mapping[str, Any]) -> set[str]:
    """A plan of an earlier version may have had other uses for them."""
    return set() if plan.get("version") in (1, 2) else _DISPATCH_KEYS


def unknown_keys(plan: Mapping[str, Any]) -> list[str]:
    """The keys of a plan and its missions that no check looks at, and that pdsc does not write."""
    missions = plan["missions"] if isinstance(plan.get("missions"), list) else []
    inner = {key for mission in missions if isinstance(mission, Mapping) for key in mission}
    known = _PLAN_KEYS | ({"objective"} if plan.get("objective") in ("makespan", "cost") else set())
    return sorted(plan.keys() - known - _dispatch_keys(plan)) + sorted(inner - _MISSION_KEYS)
