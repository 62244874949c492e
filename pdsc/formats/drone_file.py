"""A user's drone, described in TOML."""

import dataclasses
import difflib
import tomllib

from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.flight import Drone, SimpleDrone
from pdsc.formats.text.files import PathLike, blaming, read_text

_MOST_CHARACTERS = 20_000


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
        for key in sorted(values.keys() - {*simple, *rotor}):
            meant = difflib.get_close_matches(key, simple + rotor, 1)
            hint = (
                f"is it meant to be {meant[0]}?"
                if meant
                else f"the keys are {', '.join(simple + rotor)}"
            )
            raise InputError(f"the key {shown(key)} is unknown; {hint}")
        if not values.keys() & set(simple):
            return Drone(**values)
        if values.keys() != set(simple):
            raise InputError(f"a simple drone has exactly the keys {', '.join(simple)}")
        return SimpleDrone(**values)
