"""Whether an instance makes sense: what cannot be right is refused, and what is odd warned of."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pdsc.basics.wording import count, shown
from pdsc.errors import InputError
from pdsc.formats.native import ignored_keys
from pdsc.formats.places import Places
from pdsc.instance import Instance
from pdsc.travel import straight_line

WARNING = "Warning: "  # how a note begins that is one

_FAR_KM = 150.0  # from the middle of the others, and also so many times their own spread:
_FAR_SPREADS = 20.0
_APART_KM = 0.5
_MOVED_KM, _OFF_THE_MAP_KM = 0.2, 25.0
_MOST_NAMED = 10
_SLOWEST_KMH, _FASTEST_KMH = 1.5, 300.0
_MOST_ORIGINS = 2001  # whose road times are looked at


class Doubt(NamedTuple):
    text: str
    impossible: bool = False


def reviewed(instance: Instance, places: Places | None = None) -> Instance:
    """With warnings among its notes. One without `places` was stored, and so is never refused."""
    review = _Review(instance, places or Places(None))
    doubts = [*review.positions(), *review.degrees(), *review.router(), *review.road_times()]
    for doubt in doubts:
        if doubt.impossible and places:
            raise InputError(doubt.text)
    known = places is None and any(note.startswith(WARNING) for note in instance.notes)
    notes = [] if known else [f"{WARNING}{doubt.text}." for doubt in doubts]
    return instance.replace(notes=(*instance.notes, *notes)) if notes else instance


def warnings_of(instance: Instance) -> list[str]:
    marked = [note.removeprefix(WARNING) for note in instance.notes if note.startswith(WARNING)]
    return marked + ignored_keys(instance.notes)


def _length(km: float) -> str:
    return f"{km:,.1f} km" if km >= 1 else f"{1000 * km:.0f} m"


class _Review:
    def __init__(self, instance: Instance, places: Places) -> None:
        self._instance, self._places = instance, places

    def name(self, node: int) -> str:
        names, sources = self._instance.names, self._places.sources
        where = sources[node] if sources else f"node {node}"
        return f"{where} ({shown(names[node])})" if names and names[node] else where

    def positions(self) -> Iterator[Doubt]:
        """Failed geocodes land at 0,0 or in another country."""
        points = self._instance.coordinates
        if points is None or not self._instance.geographic:
            return
        nowhere = ~points.any(axis=1)
        real = points[~nowhere]
        if len(real) and nowhere.any() and straight_line(real, 0 * real, True).min() > _FAR_KM:
            where = self._first(np.flatnonzero(nowhere))
            yield Doubt(f"{where} lies at 0,0, in the Atlantic, as failed geocodes do", True)
            return
        if len(points) == 1:
            return
        sample = points[:: len(points) // 100 + 1]
        centre = sample[np.median(straight_line(sample[:, None], sample, True), axis=1).argmin()]
        away = straight_line(points, centre, True)
        far = away > max(_FAR_KM, _FAR_SPREADS * np.sort(away)[(len(away) - 1) // 2])
        swapped = far & (
            straight_line(points[:, ::-1], centre, True) < np.minimum(away / 10, _FAR_KM)
        )
        if swapped.any():
            yield Doubt(
                f"{self._first(np.flatnonzero(swapped))} has latitude and longitude swapped", True
            )
        elif far.any():
            yield Doubt(
                f"{self._first(np.flatnonzero(far))} lies {away[far][0]:,.0f} km from the others"
            )

    def degrees(self) -> Iterator[Doubt]:
        """Degrees that are read as kilometres make a tiny patch, far from the origin."""
        instance, points = self._instance, self._instance.coordinates
        if points is None or not self._places.unit_is_assumed:
            return
        span, sizes = np.ptp(points, axis=0).max(), np.sort(np.abs(points).max(axis=0))
        fine = bool((points.round(2) != points).any())
        if sizes[0] <= 90 and sizes[1] <= 180 and 0 < span < min(3 if fine else 0.5, sizes[1] / 5):
            matters = instance.travel is not None or instance.drones > 0
            yield Doubt(
                f"x and y look like degrees, as in {self.name(0)}; if so give --column longitude=x "
                "--column latitude=y, and if not, put (km) in their titles",
                impossible=bool(matters and span < 0.5),
            )

    def router(self) -> Iterator[Doubt]:
        moved = self._places.moved_km
        if moved is not None and moved.max() > _MOVED_KM:
            nodes = np.argsort(-moved)[: np.count_nonzero(moved > _MOVED_KM)]
            named = [f"{self.name(v)} by {_length(moved[v])}" for v in nodes[:_MOST_NAMED].tolist()]
            more = f" and {count(len(nodes) - len(named), 'other')}" * (len(nodes) > len(named))
            text = f"the router moved {', '.join(named)}{more} to reach a road"
            off = bool(moved.max() > _OFF_THE_MAP_KM)
            yield Doubt(text + "; is it outside the router's map?" * off, off)
        if moved is not None and (times := self._instance.truck_times) is not None:
            for there, way in ((times[0], "from"), (times[:, 0], "back to")):
                if len(cut_off := np.flatnonzero(np.isinf(there))):
                    place = self._first(cut_off)
                    yield Doubt(f"{place} has no road {way} the depot, as on an island")
                    break
        for deed, pairs in self._places.doubtful_pairs.items():
            if pairs:
                yield Doubt(f"the router {deed} {self._first_pair(np.array(pairs))}")

    def road_times(self) -> Iterator[Doubt]:
        instance = self._instance
        times, points = instance.truck_times, instance.coordinates
        if times is None or points is None or instance.time_unit != "min":
            return
        times = times[:_MOST_ORIGINS, :_MOST_ORIGINS]
        km = straight_line(points[: len(times), None], points[: len(times)], instance.geographic)
        apart = (km > _APART_KM) & np.isfinite(times)
        if len(free := np.argwhere(apart & (times == 0))):
            text = f"there is no time {self._first_pair(free)}, {km[tuple(free[0])]:.1f} km apart"
            yield Doubt(text, impossible=2 * len(free) > int(apart.sum()))
        elif apart.any():
            speeds = np.where(apart, 60 * km / np.maximum(times, 1e-9), 0)
            if not _SLOWEST_KMH < (usual := np.median(speeds[apart])) < _FASTEST_KMH:
                yield Doubt(
                    f"the road times mean {usual:,.1f} km/h as the crow flies; check their unit"
                )
            elif len(fast := np.argwhere((speeds > _FASTEST_KMH) & (km > 4 * _APART_KM))):
                yield Doubt(
                    f"the time {self._first_pair(fast)} means {speeds[tuple(fast[0])]:,.0f} km/h"
                )

    def _first(self, nodes: np.ndarray) -> str:
        more = f", like {count(len(nodes) - 1, 'other')}," if len(nodes) > 1 else ""
        return self.name(int(nodes[0])) + more

    def _first_pair(self, pairs: np.ndarray) -> str:
        more = f" (and for {count(len(pairs) - 1, 'other pair')})" if len(pairs) > 1 else ""
        return f"from {self.name(int(pairs[0, 0]))} to {self.name(int(pairs[0, 1]))}{more}"
