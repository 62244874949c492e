"""A user's drone, described in TOML."""

import dataclasses
import difflib
import tomllib

from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.flight import Drone, SimpleDrone
from pdsc.formats.text.files import PathLike, blaming, read_text

_MOST_CHARACTERS = 20_000
_NEEDED = ("speed_kmh", "payload_kg", "range_km")


def read_drone(path: PathLike, encoding: str | None = None) -> Drone | SimpleDrone:
    with blaming(path):
        text = read_text(path, encoding).replace("\xa0", " ")
        if len(text) > _MOST_CHARACTERS:
            raise InputError(f"a drone file has at most {_MOST_CHARACTERS:,} characters")
        try:
            stated = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None
        if list(stated) == ["drone"] and isinstance(stated["drone"], dict):
            stated = stated["drone"]
        values = {key.lower(): value for key, value in stated.items()}
        if len(values) < len(stated):
            raise InputError("a key appears twice, in different letter case")
        values.pop("name", None)
        simple, rotor = (
            [f.name for f in dataclasses.fields(kind)] for kind in (SimpleDrone, Drone)
        )
        known = list(dict.fromkeys(simple + rotor))
        for key in sorted(values.keys() - set(known)):
            meant = difflib.get_close_matches(key, known, 1)
            hint = f"is it meant to be {meant[0]}?" if meant else f"the keys are {', '.join(known)}"
            raise InputError(f"the key {shown(key)} is unknown; {hint}")
        if values.keys() <= set(rotor):
            return Drone(**values)
        if missing := [key for key in _NEEDED if key not in values]:
            raise InputError(f"a drone from a data sheet also needs {' and '.join(missing)}")
        for key in (key for key in values if key not in simple):
            raise InputError(
                f"{key} does not go with the keys of a data sheet: {', '.join(simple)}"
            )
        return SimpleDrone(**values)
