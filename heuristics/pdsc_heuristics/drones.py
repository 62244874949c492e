"""Identical drones as a sorted array of the times at which they are free."""

from pdsc_heuristics.data import Formations, Rules
from pdsc_heuristics.jit import Ints, helper


@helper
def launch(free: Ints, size: int, time: int) -> None:
    """Send off the `size` drones that are free first, and keep `free` sorted."""
    end = free[size - 1] + time
    place = size
    while place < len(free) and free[place] < end:
        free[place - size] = free[place]
        place += 1
    for drone in range(place - size, place):
        free[drone] = end


@helper
def fly(formations: Formations, rules: Rules | None, free: Ints, mission: int) -> int:
    """Launch a mission once its drones and its window allow. Return by how much it is late."""
    size, waiting, late = formations.size[mission], 0, 0
    if rules is not None:
        waiting = max(rules.release[mission] - free[size - 1], 0)
        late = max(free[size - 1] + waiting - rules.deadline[mission], 0)
    launch(free, size, waiting + formations.time[mission])
    return late


@helper
def copy(source: Ints, destination: Ints, count: int) -> None:
    for index in range(count):
        destination[index] = source[index]


@helper
def sort_by(keys: Ints, items: Ints, count: int) -> None:
    """Sort the first of both by the keys. They are few, or nearly in order."""
    for index in range(1, count):
        key, item = keys[index], items[index]
        while index > 0 and keys[index - 1] > key:
            keys[index], items[index] = keys[index - 1], items[index - 1]
            index -= 1
        keys[index], items[index] = key, item
