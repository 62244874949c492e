"""Writing a map's addresses into a database, once."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np
import osmium
import shapely

from pdsc.streets.addresses.spelling import house_numbers, key_of

_SETTLEMENTS = {"city", "town", "village", "hamlet", "suburb", "quarter"}
_LARGEST_TOWN = 7  # of the levels of boundaries; those before it are districts, states and so on
_SCHEMA = """
create table houses (street_key, number_key, street, number, postcode, town, areas, north, east);
create table streets (key primary key) without rowid;
create table regions (key primary key) without rowid;
create table postcodes (code, town, primary key (code, town)) without rowid;
"""


class Index:
    """Most houses have no tag for their town, so each also gets the *areas* in which it lies."""

    def __init__(self) -> None:
        self._houses: list[tuple[str, str, str, str]] = []
        self._positions: list[tuple[float, float]] = []
        self._boundaries: dict[Any, str] = {}
        self._settlements: dict[Any, str] = {}
        self._regions: set[str] = set()

    def read(self, path: str) -> None:
        keys = osmium.filter.KeyFilter("addr:housenumber", "place", "admin_level")
        item: Any
        for item in osmium.FileProcessor(path).with_areas(keys).with_filter(keys):
            name, level = item.tags.get("name", ""), item.tags.get("admin_level", "")
            if item.is_node() and item.tags.get("place") in _SETTLEMENTS and name:
                self._settlements[shapely.Point(item.lon, item.lat)] = name
            elif level.isdigit() and int(level) < _LARGEST_TOWN:
                self._regions |= {name, item.tags.get("name:en", "")}
            elif item.is_area() and level.isdigit() and name:
                for ring in item.outer_rings():
                    holes = list(map(_points, item.inner_rings(ring)))
                    self._boundaries[shapely.Polygon(_points(ring), holes)] = name
            if "addr:housenumber" in item.tags:
                self._add_house(item)

    def write(self, path: str) -> None:
        rows = [
            (key_of(street), key, street, number, postcode, town, areas, north, east)
            for (street, number, postcode, town), areas, (east, north) in zip(
                self._houses, self._areas(), self._positions, strict=True
            )
            for key in house_numbers(number)
        ]
        postcodes = {(key_of(code), town) for _, _, code, town in self._houses if code and town}
        with closing(sqlite3.connect(path)) as base, base:
            base.executescript(_SCHEMA)
            base.executemany(f"insert into houses values ({', '.join('?' * 9)})", sorted(rows))
            base.executemany("insert into postcodes values (?, ?)", postcodes)
            for table, keys in (
                ("streets", {row[0] for row in rows}),
                ("regions", set(map(key_of, self._regions))),
            ):
                base.executemany(f"insert into {table} values (?)", zip(keys - {""}))
            base.execute("create index by_address on houses (street_key, number_key)")

    def _add_house(self, item: Any) -> None:
        tags, points = item.tags, _outline(item)
        if (street := tags.get("addr:street") or tags.get("addr:place")) and points:
            rest = (tags.get(f"addr:{key}", "").strip() for key in ("postcode", "city"))
            self._houses.append((street, tags["addr:housenumber"], next(rest), next(rest)))
            self._positions.append(tuple(np.mean(list(set(points)), axis=0).tolist()))
            self._regions |= {tags.get("addr:state", ""), tags.get("addr:country", "")}

    def _areas(self) -> Iterator[str]:
        """For each house, a line per name: its boundaries, and the nearest settlement."""
        names: list[list[str]] = [[] for _ in self._houses]
        houses = shapely.points(np.reshape(self._positions, (-1, 2)))
        inside = shapely.STRtree(houses).query(np.array([*self._boundaries], object), "contains")
        nearest = shapely.STRtree(list(self._settlements)).query_nearest(houses)
        for (own, places), known in (
            (inside[::-1], self._boundaries),
            (nearest, self._settlements),
        ):
            titles = list(known.values())
            for house, place in zip(own.tolist(), places.tolist(), strict=True):
                names[house].append(titles[place])
        return ("\n".join(dict.fromkeys(own)) for own in names)


def _outline(item: Any) -> list[tuple[float, float]]:
    """A closed way comes a second time as an area, and counts only the first."""
    if item.is_node():
        return [(item.lon, item.lat)] if item.location.valid() else []
    if item.is_way():
        return _points(item.nodes)
    is_new = item.is_area() and not item.from_way()
    return [point for ring in item.outer_rings() for point in _points(ring)] if is_new else []


def _points(nodes: Any) -> list[tuple[float, float]]:
    return [(node.lon, node.lat) for node in nodes if node.location.valid()]
