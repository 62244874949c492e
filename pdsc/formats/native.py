"""pdsc's own JSON format for instances."""

import dataclasses
import difflib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pdsc.basics import limits
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.flight import Drone, fly
from pdsc.formats.text.files import PathLike, blaming, room_for, write_atomically
from pdsc.formats.text.json_text import check_structure, json_pieces, plain_table
from pdsc.instance import Instance, coerce
from pdsc.instance.air import Air
from pdsc.instance.past import Past
from pdsc.instance.rates import Rate
from pdsc.plan import plain
from pdsc.travel import ORLAB_SPEED_KMH, Travel, straight_line

INSTANCE_FORMAT = "pdsc-instance"
PLAN_FORMAT = "pdsc-solution"
NO_PLAN_FORMAT = "pdsc-no-plan"
_VERSIONS = {INSTANCE_FORMAT: (1, 2, 3, 4), PLAN_FORMAT: (1, 2, 3), NO_PLAN_FORMAT: (1,)}
_FIELDS = [field for field in dataclasses.fields(Instance) if field.name[0] != "_"]
_KEYS = [field.name for field in _FIELDS]
_SINCE = {field.name: field.metadata.get("version", 1) for field in _FIELDS}
# The keys that came with a later version, with the values that they have where they are absent.
_LATER_KEYS = {field.name: field.default for field in _FIELDS if _SINCE[field.name] > 1}
_DAY_KEYS = [key for key in _KEYS if _SINCE[key] == 2]


def says_no_plan(document: Any) -> bool:
    return isinstance(document, Mapping) and document.get("format") == NO_PLAN_FORMAT


def check_format(document: Any, expected: str) -> None:
    if not isinstance(document, Mapping) or document.get("format") != expected:
        found = document.get("format") if isinstance(document, Mapping) else None
        raise InputError(f'expected an object with "format": "{expected}", not {shown(found)}')
    version = document.get("version")
    if not coerce.is_number(version) or version not in _VERSIONS[expected]:
        known = " or ".join(map(str, _VERSIONS[expected]))
        raise InputError(f"this release reads version {known} of {expected}, not {shown(version)}")


def instance_from_document(document: Any, fleet: Mapping[str, int] | None = None) -> Instance:
    """Read an instance, or the instance that a plan carries."""
    if isinstance(document, Mapping) and document.get("format") in (PLAN_FORMAT, NO_PLAN_FORMAT):
        check_format(document, document["format"])
        if "instance" not in document:
            raise InputError("this plan carries no instance; name one with --instance")
        document = document["instance"]
    check_format(document, INSTANCE_FORMAT)
    fields = {key: document[key] for key in _keys_of(document) if key in document}
    fields |= fleet or {}
    notes = _unknown_keys(document)
    if "drones" not in fields and fields.get("drone_times"):
        raise InputError('there are drone_times, but no "drones"; add that, or give --drones')
    if (travel := fields.get("travel")) is not None:
        if not isinstance(travel, Mapping) or travel.keys() - vars(Travel()).keys():
            raise InputError("travel must be an object with metric, speed and rounding")
        fields["travel"] = Travel(**travel)
    elif fields.get("truck_times") is None and fields.get("coordinates") is not None:
        fields |= {
            "travel": Travel(speed=ORLAB_SPEED_KMH / 60),
            "time_unit": fields.get("time_unit", "min"),
        }
        notes.append(f"Trucks drive Manhattan distances at {ORLAB_SPEED_KMH} km/h.")
    instance = Instance(**fields)
    if not fields.get("drone_times") and instance.customers:
        instance = _with_flights(instance, notes)
    return instance.replace(notes=(*instance.notes, *notes)) if notes else instance


def instance_to_document(instance: Instance, arrays: bool = False) -> dict[str, Any]:
    """Plain data. With `arrays`, tables stay as they are, which the verifier accepts too."""
    document: dict[str, Any] = {"format": INSTANCE_FORMAT, "version": 1}
    for key in _KEYS:
        value = getattr(instance, key)
        if isinstance(value, np.ndarray):
            document[key] = value if arrays else plain_table(value)
        elif isinstance(value, Travel):
            document[key] = dataclasses.asdict(value)
        elif isinstance(value, Air | Past):
            document[key] = value.to_document()
        elif isinstance(value, Rate):
            document[key] = {part: plain(amount) for part, amount in value._asdict().items()}
        elif key in _LATER_KEYS and not isinstance(value, tuple):
            if value != _LATER_KEYS[key]:
                document[key] = plain(value) if isinstance(value, float) else value
        elif value or key == "drones":
            document[key] = list(value) if isinstance(value, tuple) else value
    needed = [_SINCE[key] for key in _KEYS if key in document]
    document["version"] = max(*needed, 2 if instance.day_rules else 1)
    return document


def write_instance(instance: Instance, path: PathLike) -> None:
    write_document(path, instance_to_document(instance, arrays=True))


def no_plan_document(instance: Instance, certificate: Mapping[str, Any]) -> dict[str, Any]:
    stored = {"instance": instance_to_document(instance, arrays=True), "certificate": certificate}
    return {"format": NO_PLAN_FORMAT, "version": 1, **stored}


def write_document(path: PathLike, document: Mapping[str, Any]) -> None:
    """Piece by piece, as one wide letter would double the memory of the whole text."""
    write_json(path, b"".join(piece.encode() for piece in [*json_pieces(document), "\n"]))


def write_json(path: PathLike, content: bytes) -> None:
    """Nothing is stored that could not be opened again."""
    most = limits.MAX_FILE_BYTES * room_for(content)
    if len(content) > most:
        raise InputError(f"cannot write {path}: it would be past the limit of {most >> 20} MiB")
    with blaming(f"cannot write {path}"):
        check_structure(content)
    write_atomically(path, content)


def ignored_keys(notes: Iterable[str]) -> list[str]:
    """Those of an instance's notes that name a key which its file had."""
    return [note for note in notes if note.startswith("The key ") and note.endswith(" is ignored.")]


def _keys_of(document: Mapping[str, Any]) -> set[str]:
    """A file of an earlier version may have had other uses for the keys from version 3 on."""
    return {key for key in _KEYS if _SINCE[key] <= max(document["version"], 2)}


def _unknown_keys(document: Mapping[str, Any]) -> list[str]:
    notes, known = [], _keys_of(document)
    for key in sorted(document.keys() - {"format", "version", *known}):
        absent = known - document.keys()
        if document["version"] == 1:  # it had other uses for such keys before they were rules
            absent -= {rule for rule in _DAY_KEYS if not _could_state(rule, document[key])}
        if meant := difflib.get_close_matches(key[:40].lower(), absent, 1, 0.82):
            raise InputError(f"the key {shown(key)} is unknown; is it meant to be {meant[0]!r}?")
        later = f", which needs version {_SINCE[key]}," if key in _SINCE else ""
        notes.append(f"The key {shown(key)}{later} is ignored.")
    return notes[:10]


def _could_state(rule: str, value: Any) -> bool:
    if rule in ("windows", "drop_times"):
        return isinstance(value, list) and any(isinstance(row, list) for row in value)
    if rule == "open_tours":
        return value is True
    return rule != "start" and coerce.is_number(value)


def _with_flights(instance: Instance, notes: list[str]) -> Instance:
    places, weights = instance.coordinates, instance.weights
    if places is None or weights is None or instance.time_unit != "min":
        if instance.drones:
            raise InputError(
                'the drones need drone_times, or else coordinates, weights and "time_unit": "min"'
            )
        return instance
    flights = fly(Drone(), straight_line(places[0], places[1:], instance.geographic), weights[1:])
    notes.append("Flight times are those of ORLab's drone.")
    return instance.replace(
        drone_times=flights.minutes,
        drop_times=flights.drops if instance.day_rules.windows else None,
        no_fly_reasons=["", *flights.reasons],
    )
