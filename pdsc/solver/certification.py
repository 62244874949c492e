"""The proofs of a run's bounds, and the best certificate that the verifier accepts in time."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from pdsc.basics import limits
from pdsc.basics.waiting import in_background
from pdsc.errors import InternalError
from pdsc.formats.native import instance_to_document
from pdsc.formats.text.json_text import dump_json
from pdsc.instance import Instance
from pdsc.plan import plain
from pdsc.solver.reduction.problem import Reduction
from pdsc.solver.reduction.rules import load_scale
from pdsc_verifier.certificates import (
    LimitError,
    RejectedError,
    Watch,
    certified_bound,
    objective_of,
)
from pdsc_verifier.world import World

_SHARE_PER_TRY = 0.7  # of the time that is left, so that a weaker bound can still be checked
_INTERRUPTED_SECONDS = 0.4
_NO_PROOF = {"bound": 0}
_MUCH_SOONER = 6
_AT_ONCE = 0.01  # seconds


class Proof(Protocol):
    def weaker_bounds(self, bound: int) -> list[int]:
        """Lower bounds whose statements are much shorter."""

    def statement(self, bound: int) -> dict[str, Any]:
        """The keys of a certificate that are this kind of proof's own."""


class _Entry(NamedTuple):
    bound: int
    proof: Proof
    reduction: Reduction
    effort: float  # seconds since the run's first proof. A later one is mostly slower to check

    @property
    def rung(self) -> tuple[type, int]:
        """Only the best proof of each is kept."""
        return type(self.proof), math.floor(math.log2(self.effort))

    @property
    def stated(self) -> float:
        """The bound in the user's unit, as proofs differ in their ticks."""
        return self.reduction.stated_bound(self.bound)


class Proofs:
    """Safe to share between threads."""

    def __init__(self) -> None:
        self._entries: list[_Entry] = []  # with rising bounds
        self._lock, self._began = threading.Lock(), math.inf

    def record(self, reduction: Reduction, bound: int, proof: Proof) -> None:
        with self._lock:
            if reduction.stated_bound(bound) > (self._entries[-1].stated if self._entries else 0):
                self._began = min(self._began, now := time.monotonic())
                new = _Entry(bound, proof, reduction, max(now - self._began, _AT_ONCE))
                kept = (e for e in self._entries if e.proof is not proof and e.rung != new.rung)
                self._entries = [*kept, new]

    def certificate_in_time(
        self, instance: Instance, seconds_left: Callable[[], float], stop: threading.Event
    ) -> dict[str, Any]:
        """An interrupt leaves only a moment for checking, even while the checker is compiled."""
        cut_off = math.inf

        def time_left() -> float:
            nonlocal cut_off
            if stop.is_set():
                cut_off = min(cut_off, time.monotonic() + _INTERRUPTED_SECONDS)
            return min(seconds_left(), cut_off - time.monotonic())

        def abandoned() -> bool:
            return time_left() < 0 and stop.is_set()

        try:
            return in_background(lambda: self.certificate(instance, time_left), abandoned)
        except TimeoutError:
            return dict(_NO_PROOF)
        finally:
            cut_off = -math.inf

    def certificate(self, instance: Instance, time_left: Callable[[], float]) -> dict[str, Any]:
        """A bound of 0 needs no proof, so there always is one.

        A proof that is too much to check gives way to its own top, or to one that was found much
        sooner. A wrong one is an error.
        """
        failed: _Entry | None = None
        for entry in self._strongest_first():
            bound, proof, reduction, _ = entry
            if failed and _is_as_hard(entry, failed):
                continue
            kept = (1 - _SHARE_PER_TRY) * time_left()
            if kept <= 0:
                break
            stated, units = reduction.stated_bound(bound), {"tick": reduction.scale.tick}
            if reduction.problem.rules:
                units["load_unit"] = load_scale(instance).tick
            if reduction.cost_scale:
                key = "priority_unit" if reduction.problem.leaves_over else "cost_unit"
                units[key] = reduction.cost_scale.tick
            certificate = {
                "bound": plain(stated) if stated < math.inf else None,
                **{key: plain(unit) for key, unit in units.items()},
                "sites": reduction.members,
                **proof.statement(bound),
            }
            text = dump_json(certificate)
            if len(text) + 16 * text.count("[") <= limits.MAX_CERTIFICATE_BYTES:
                watch = Watch(expired=lambda kept=kept: time_left() <= kept)  # type: ignore[misc]
                if _is_checked_in_time(instance, certificate, watch):
                    return certificate
            failed = entry
        return dict(_NO_PROOF)

    def _strongest_first(self) -> Iterator[_Entry]:
        entries: dict[float, _Entry] = {}
        for entry in self._entries:
            for bound in (entry.bound, *entry.proof.weaker_bounds(entry.bound)):
                weaker = entry._replace(bound=bound)
                entries.setdefault(weaker.stated, weaker)
        return (entries[bound] for bound in sorted(entries, reverse=True) if bound > 0)


def _is_as_hard(entry: _Entry, failed: _Entry) -> bool:
    is_alike = type(entry.proof) is type(failed.proof) and entry.proof is not failed.proof
    return is_alike and entry.effort > max(failed.effort / _MUCH_SOONER, _AT_ONCE)


def _is_checked_in_time(instance: Instance, certificate: dict[str, Any], watch: Watch) -> bool:
    world = World(instance_to_document(instance, arrays=True))
    served = set().union(*certificate["sites"])
    left_over = [customer for customer in range(1, world.customers + 1) if customer not in served]
    try:
        certified_bound(world, certificate, watch, objective_of(certificate), left_over)
    except LimitError:
        return False
    except RejectedError as error:
        claim = f"the solver's own proof of {certificate['bound']}"
        raise InternalError(f"the checker rejects {claim}: {error}") from None
    return True
