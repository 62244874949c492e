"""The rules of a real day: roads, windows, loads and the end of the shift."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pdsc_verifier.claims import Flight
from pdsc_verifier.findings import Violation
from pdsc_verifier.tariff import measured
from pdsc_verifier.tolerance import exceeds
from pdsc_verifier.world import World


class Drive(NamedTuple):
    truck: int
    tour: list[int]
    legs: list[float]  # with the service at their ends
    begins: list[float]  # the service at each stop after the first
    ready: list[float]  # to leave on each trip
    departures: list[float]  # as stated, or else as soon as it is ready
    end: float
    cost: float  # of its driving

    @property
    def duty(self) -> float:
        """From when it leaves until it is back."""
        return self.end - max(self.departures[0], 0) if self.departures and any(self.tour) else 0


def drive(world: World, truck: int, tour: list[int], stated: list[float]) -> Drive:
    """A truck waits where it is early. No departure that is `stated` makes it leave too soon."""
    rules, ends = world.rules, (np.array(tour[:-1], np.int64), np.array(tour[1:], np.int64))
    legs, costs = measured(world.roads, *ends), world.tariff.legs(*ends)
    if rules.open_tours and len(legs) and not tour[-1]:
        legs[-1] = costs[-1] = 0
    stops, now, holds = tour[1:], 0.0, world.past.holds if world.past else {}
    begins, ready, departures = list[float](), list[float](), list[float]()
    services, openings = world.roads.service[stops].tolist(), rules.windows[stops, 0].tolist()
    for index, leg in enumerate(legs.tolist()):
        goes_on = index < len(stops) - 1
        if not tour[index]:
            departures.append(stated[len(ready)] if stated else now)
            ready.append(now)
            now = max(now, departures[-1])
        elif goes_on:
            now = max(now, holds.get(tour[index], 0.0))
        now = max(now + leg, openings[index] + services[index]) if stops[index] else now + leg
        begins.append(now - services[index])
        if not stops[index] and goes_on and rules.reload_time < np.inf:
            now += rules.reload_time
    return Drive(truck, tour, legs.tolist(), begins, ready, departures, now, float(costs.sum()))


def truck_violations(world: World, drive: Drive) -> Iterator[Violation]:
    if np.inf in drive.legs:
        yield from _missing_roads(world, drive)
    else:
        yield from _early_departures(world, drive)
        yield from _late_stops(world, drive)
        shift = world.rules.windows[0, 1]
        yield from _overtime(world, f"truck {drive.truck}", drive.end, shift, truck=drive.truck)
    if world.rules.capacity < np.inf:
        yield from _overloads(world, drive)


def as_flown(world: World, flights: list[Flight]) -> list[Flight]:
    """The missions on their true times, each once its drones are truly back and its window allows.

    Each stated time may be off by the tolerance, and this keeps those errors from adding up.
    """
    free: dict[int, float] = {}
    flown = list(flights)
    for index in sorted(range(len(flights)), key=lambda i: (flights[i].start, flights[i].end)):
        customer, size, drones, start, _ = flights[index]
        release = world.rules.windows[customer, 0] - world.rules.drops[customer - 1, size - 1]
        start = max(start, float(release), *(free.get(drone, 0.0) for drone in drones))
        end = start + float(world.flights[customer - 1, size - 1])
        free.update(dict.fromkeys(drones, end))
        flown[index] = Flight(customer, size, drones, start, end)
    return flown


def early_drops(world: World, flights: list[Flight]) -> Iterator[Violation]:
    for flight in flights:
        earliest = world.rules.windows[flight.customer, 0]
        if earliest and exceeds(earliest, drop := _drop(world, flight)):
            yield _dropped(world, flight, drop, f"opens only at {world.moment(earliest)}")


def late_flights(world: World, flights: list[Flight]) -> Iterator[Violation]:
    shift = min(world.rules.windows[0, 1], world.rules.drones_back_by)
    for flight in flights if min(shift, world.rules.windows[:, 1].min()) < np.inf else ():
        who, latest = world.customer(flight.customer), world.rules.windows[flight.customer, 1]
        mission = f"the mission to {who}"
        yield from _overtime(world, mission, flight.end, shift, customer=flight.customer)
        if latest < (drop := _drop(world, flight)) < np.inf and exceeds(drop, latest):
            yield _dropped(world, flight, drop, f"closed at {world.moment(latest)}")


def _drop(world: World, flight: Flight) -> float:
    """Infinite if there is no such formation."""
    listed = 1 <= flight.size <= world.flights.shape[1]
    after = world.rules.drops[flight.customer - 1, flight.size - 1] if listed else np.inf
    return flight.start + float(after)


def _dropped(world: World, flight: Flight, drop: float, window: str) -> Violation:
    parcel = f"the parcel for {world.customer(flight.customer)}"
    message = f"{parcel} is dropped at {world.moment(drop)}, but the window {window}"
    return Violation("window", message, flight.customer)


def _missing_roads(world: World, drive: Drive) -> Iterator[Violation]:
    for index in np.flatnonzero(np.isinf(drive.legs)).tolist():
        ends = drive.tour[index : index + 2]
        origin, destination = (world.customer(node) if node else "the depot" for node in ends)
        message = f"truck {drive.truck} drives from {origin} to {destination}, but there is no road"
        yield Violation("no-road", message, ends[1] or ends[0], truck=drive.truck)


def _early_departures(world: World, drive: Drive) -> Iterator[Violation]:
    for ready, departure in zip(drive.ready, drive.departures, strict=True):
        if departure < ready and exceeds(ready, departure):
            message = (
                f"truck {drive.truck} leaves at {world.moment(departure)}, "
                f"but is ready only at {world.moment(ready)}"
            )
            yield Violation("departure", message, truck=drive.truck)


def _late_stops(world: World, drive: Drive) -> Iterator[Violation]:
    closings = world.rules.windows[drive.tour[1:], 1].tolist()
    for stop, begin, latest in zip(drive.tour[1:], drive.begins, closings, strict=True):
        # Rounding is relative to the end of the service, from which its beginning is worked out.
        if stop and begin > latest and exceeds(*np.add([begin, latest], world.roads.service[stop])):
            message = (
                f"truck {drive.truck} reaches {world.customer(stop)} at {world.moment(begin)}, "
                f"but the window closed at {world.moment(latest)}"
            )
            yield Violation("window", message, stop, truck=drive.truck)


def _overtime(
    world: World, who: str, end: float, shift: float, **where: int
) -> Iterator[Violation]:
    if exceeds(end, shift):
        whose = "the shift" if shift == world.rules.windows[0, 1] else "the drones' shift"
        message = f"{who} ends at {world.moment(end)}, but {whose} ends at {world.moment(shift)}"
        yield Violation("shift-end", message, **where)


def _overloads(world: World, drive: Drive) -> Iterator[Violation]:
    trip: list[int] = []
    for stop in [*drive.tour, 0]:
        if stop:
            trip.append(stop)
            continue
        if exceeds(load := float(world.rules.weights[trip].sum()), world.rules.capacity):
            message = (
                f"truck {drive.truck} leaves for {world.customer(trip[0])} with a load of "
                f"{load:.12g}, but it can carry only {world.rules.capacity:.12g}"
            )
            yield Violation("capacity", message, trip[0], truck=drive.truck)
        trip = []
