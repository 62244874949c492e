"""The errors that pdsc raises on purpose."""

import errno
import importlib
import math
import re
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any

_MOST_NAMED = 3  # for each cause
# Every reader begins its message with the place, in this form.
_PLACE = re.compile(r"(?:row|line|record|feature|placemark|point) (\d+)(?:, column (\d+))?")
OUT_OF_MEMORY = "there is too little memory; allow more, or use fewer workers or customers"
# How the system, Python's threads and C++ say so where they raise no MemoryError.
_SHORTAGES = (
    "can't start new thread",
    "failed to map segment",
    "cannot allocate memory",
    "bad_alloc",
    "resource temporarily unavailable",
)


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause.

    `row` and `column` count from 1, and are None where it names none. `details` are further lines.
    """

    def __init__(self, *message: object, details: Sequence[str] = ()) -> None:
        super().__init__(*message)
        self.details = tuple(details)
        place = _PLACE.match(self.headline)
        self.row = int(place[1]) if place else None
        self.column = int(place[2]) if place and place[2] else None

    @property
    def headline(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return "\n".join([self.headline, *self.details])

    def after(self, words: str, kind: "type[InputError] | None" = None) -> "InputError":
        """The same error, with these words in front."""
        error = (kind or InputError)(words + self.headline, details=self.details)
        if error.row is None:
            error.row, error.column = self.row, self.column
        return error


class InternalError(RuntimeError):
    """The solver contradicted the verifier or itself, so it gives no result."""


class NoPlanError(RuntimeError):
    """No plan was found. There may still be a `lower_bound`, which is infinite if none exists.

    `misfits` has the reason for each customer that could not be fitted in. With `certify`, a
    `certificate` shows that no plan exists, if that was proven and checked in time.
    """

    def __init__(
        self,
        lower_bound: float,
        misfits: Mapping[int, str] | None = None,
        labels: Mapping[int, str] | None = None,
        certificate: Mapping[str, Any] | None = None,
        stopped: bool = False,
        seconds: float | None = None,
        _causes: Mapping[int, str] | None = None,
    ) -> None:
        self._causes = _causes or misfits or {}
        self.certificate, self._stopped, self.seconds = certificate, stopped, seconds
        super().__init__(lower_bound)
        self.lower_bound, self.misfits, self._labels = lower_bound, dict(misfits or {}), labels

    @property
    def proven(self) -> bool:
        return self.lower_bound == math.inf

    def __str__(self) -> str:
        when = "before the run was stopped" if self._stopped else "in time"
        text = f"no plan was found {when} (lower bound {self.lower_bound:g})"
        if not self.misfits and not self.proven:
            return text if self._stopped else f"{text}; allow more time, or try a warm start"
        text = (
            "no plan exists (proven)"
            if self.proven
            else f"{text}; it is not proven that none exists"
        )
        if not self.misfits:
            return text
        by_cause: dict[str, list[int]] = {}
        for customer in self.misfits:
            by_cause.setdefault(self._causes[customer], []).append(customer)
        groups = "; ".join(self._group(cause, own) for cause, own in by_cause.items())
        return (
            f"{text}. Not fitted in: {groups}. For a plan that serves the others, give --leave-over"
        )

    def _group(self, cause: str, customers: list[int]) -> str:
        names = [str((self._labels or {}).get(c, c)) for c in customers[:_MOST_NAMED]]
        more = len(customers) - len(names)
        why = cause if len(customers) > 1 else self.misfits[customers[0]]
        return ", ".join(names) + f" and {more:,} more" * bool(more) + f" ({why})"


def is_out_of_memory(error: BaseException | None) -> bool:
    if error is None:
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    said = str(error).lower() if isinstance(error, RuntimeError | ImportError | OSError) else ""
    return any(words in said for words in _SHORTAGES) or is_out_of_memory(error.__cause__)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        if is_out_of_memory(error):
            raise
        raise InputError(
            f'{purpose} needs the {extra} extra: pip install "pdsc-solver[{extra}]"'
        ) from None
