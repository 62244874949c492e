"""What a map file and a server have in common."""

from collections.abc import Mapping
from typing import Any, Protocol

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError

_MOST_LETTERS = 200


class Router(Protocol):
    name: str  # for messages
    description: str  # for an instance's notes, which hold no path or address
    table_side: int  # the places on each side of a table that is worth asking for
    preparing_seconds: float

    def ask(self, service: str, places: Floats, options: Mapping[str, Any]) -> Mapping[str, Any]:
        """OSRM's reply to `table` or `route`. Raises `RefusalError` for its own errors."""

    def scenery(self, places: Floats) -> dict[str, list[Floats]]:
        """The lines around these places, by their kind."""


class RefusalError(InputError):
    def __init__(self, code: str, message: str) -> None:
        self.code, self.message = code, message
        said = f"{code}: {message}"[:_MOST_LETTERS]
        super().__init__(f"the router answered with an error: {said!r}")
