"""ORLab's solution files, which list who serves whom in what order, but no start times."""

import re
from collections import defaultdict, deque
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pdsc_verifier.findings import DocumentError, Violation, quoted
from pdsc_verifier.plan_rules import Verdict, judge
from pdsc_verifier.world import World

_VEHICLE = re.compile(r"(truck|drone)\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)

Lines = list[tuple[int, str]]


@dataclass
class _Lists:
    makespan: float | None = None
    tours: list[list[int]] = field(default_factory=list)
    drones: dict[int, list[int]] = field(default_factory=dict)

    def add_drone(self, line: int, drone: int, customers: list[int]) -> None:
        if drone in self.drones:
            raise DocumentError(f"line {line}: drone {drone} is listed a second time")
        self.drones[drone] = customers


def judge_orlab(instance: Any, text: str) -> tuple[dict[str, Any], Verdict]:
    """Turn a solution of 2023 or 2025 into a plan document, and judge that."""
    world = World(instance)
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    if any(_VEHICLE.match(line) for _, line in lines):
        lists = _parse_2025(lines)
    else:
        lists = _parse_2023(_own_block(lines, str(instance.get("name", ""))))
    missions, stuck = _schedule(world, lists.drones)
    plan = {"tours": lists.tours, "missions": missions, "makespan": lists.makespan}
    if lists.makespan is None or stuck:
        plan["makespan"] = judge(instance, plan).makespan or 0
    verdict = judge(instance, plan)
    if not stuck:
        return plan, verdict
    waiting = {customer for customers in stuck.values() for customer in customers}
    others = [v for v in verdict.violations if not (v.kind == "unserved" and v.customer in waiting)]
    return plan, Verdict([*_deadlock(world, stuck), *others], None)


def _parse_2025(lines: Lines) -> _Lists:
    lists = _Lists()
    for number, line in lines:
        if not (match := _VEHICLE.match(line)):
            raise DocumentError(
                f"line {number}: expected 'Truck i:' or 'Drone i:', not {quoted(line)}"
            )
        stops = _whole_numbers(number, match[3].split())
        if match[1].lower() == "truck":
            lists.tours.append(stops or [0, 0])
        else:
            lists.add_drone(number, int(match[2]), stops)
    return lists


def _own_block(lines: Lines, name: str) -> Lines:
    blocks: list[Lines] = [[]]
    for line in lines:
        if line[1] == "---":
            blocks.append([])
        else:
            blocks[-1].append(line)
    blocks = [block for block in blocks if block]
    if not any(line.split()[0].lower() == "tr" for _, line in lines):
        raise DocumentError("this is neither a pdsc plan nor one of ORLab's solution formats")
    own = [b for b in blocks if b[0][1].lower().removesuffix(".txt") == name.lower()]
    if len(own) != 1 and len(blocks) != 1:
        raise DocumentError(f"{len(own)} of its {len(blocks)} solutions are for {quoted(name)}")
    return (own or blocks)[0]


def _parse_2023(block: Lines) -> _Lists:
    try:
        lists = _Lists(float(block[1][1]))
    except (IndexError, ValueError):
        raise DocumentError(f"line {block[0][0]}: the makespan must follow the name") from None
    for number, line in block[2:]:
        words = line.split()
        if len(words) < 3:
            raise DocumentError(f"line {number}: expected a vehicle, a count, a time and customers")
        stops = _whole_numbers(number, words[3:])
        if words[0].lower() == "tr":
            lists.tours.append(stops or [0, 0])
        else:
            lists.add_drone(number, _whole_numbers(number, words[:1])[0], stops)
    return lists


def _whole_numbers(line: int, words: list[str]) -> list[int]:
    for word in words:
        if not re.fullmatch(r"-?\d{1,30}", word):
            raise DocumentError(f"line {line}: {quoted(word)} is not a whole number")
    return [int(word) for word in words]


def _schedule(
    world: World, lists: dict[int, list[int]]
) -> tuple[list[dict[str, Any]], dict[int, deque[int]]]:
    """Start each mission when the last of its drones is free. Also return what never starts."""
    crews: dict[int, set[int]] = defaultdict(set)
    for drone, customers in lists.items():
        for customer in customers:
            crews[customer].add(drone)
    queues = {drone: deque(customers) for drone, customers in lists.items()}
    free, ready = dict.fromkeys(lists, 0.0), list(lists)
    missions: list[dict[str, Any]] = []
    while ready:
        if not (queue := queues[ready.pop()]):
            continue
        customer, crew = queue[0], sorted(crews[queue[0]])
        if all(queues[drone] and queues[drone][0] == customer for drone in crew):
            start = max(free[drone] for drone in crew)
            end = start + _flight_time(world, customer, len(crew))
            missions.append({"customer": customer, "drones": crew, "start": start, "end": end})
            for drone in crew:
                free[drone] = end
                queues[drone].popleft()
            ready += crew
    missions.sort(key=lambda mission: mission["start"])
    return missions, {drone: queue for drone, queue in queues.items() if queue}


def _flight_time(world: World, customer: int, size: int) -> float:
    """0 for a mission that cannot be flown, which the checks then report."""
    if not (1 <= customer <= world.customers and size <= world.flights.shape[1]):
        return 0.0
    time = float(world.flights[customer - 1, size - 1])
    return time if time < np.inf else 0.0


def _deadlock(world: World, stuck: dict[int, deque[int]]) -> list[Violation]:
    violations = []
    for drone, queue in stuck.items():
        known = 1 <= queue[0] <= world.customers
        who = world.customer(queue[0]) if known else f"customer {queue[0]}"
        message = f"deadlock: drone {drone} waits for ever for its partners to {who}"
        violations.append(Violation("deadlock", message, queue[0] if known else None, drone))
    return violations
