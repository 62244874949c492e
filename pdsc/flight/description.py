"""The note that says which drone flies. A page reads it back, to explain the drone's limits."""

import dataclasses
import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress

from pdsc.errors import InputError
from pdsc.flight.drones import Drone, SimpleDrone

_ORLAB = "Flight times are those of ORLab's drone"
_GIVEN = "Flight times are those of the given drone"
_KEYS = re.compile(_GIVEN + r" \(([\w =.,+-]{1,1000})\)")


def note_on(drone: Drone | SimpleDrone) -> str:
    if drone == Drone():
        return _ORLAB
    stated = [
        f"{key.name} = {str(value).lower() if isinstance(value, bool) else format(value, 'g')}"
        for key in dataclasses.fields(drone)
        if (value := getattr(drone, key.name)) != key.default
    ]
    return f"{_GIVEN} ({', '.join(stated)})"


def noted_drone(notes: Iterable[str]) -> Drone | SimpleDrone | None:
    for note in notes:
        if note.startswith(_ORLAB):
            return Drone()
        if found := _KEYS.match(note):
            with suppress(TypeError, ValueError, InputError):  # a note may have been edited
                keys = tomllib.loads(f"keys = {{{found[1]}}}")["keys"]
                return SimpleDrone(**keys) if "payload_kg" in keys else Drone(**keys)
    return None
