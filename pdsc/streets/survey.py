"""Reading a map's main roads, water and addresses.

python -m pdsc.streets.survey MAP SCENERY ADDRESSES SCRATCH.osm.pbf
"""

import sqlite3
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import osmium

from pdsc.streets.addresses.index import Index
from pdsc.streets.scenery import LINES, WATER_TAGS, save
from pdsc.streets.shapes import WATER


def features(path: str) -> Iterator[tuple[tuple[str, int], np.ndarray]]:
    """Each line with its kind and rank. Water is rings, whose holes run the other way round."""
    reader = osmium.FileProcessor(path).with_areas(osmium.filter.TagFilter(*WATER_TAGS))
    reader.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY | osmium.osm.AREA))
    item: Any
    for item in reader.with_filter(osmium.filter.TagFilter(*LINES, *WATER_TAGS)):
        tags = [(key, item.tags.get(key)) for key in ("highway", "waterway", "natural", "landuse")]
        if item.is_area() and set(tags) & set(WATER_TAGS):
            for outer in item.outer_rings():
                for ring in (outer, *item.inner_rings(outer)):
                    yield (WATER, 0), _points(ring)
        elif item.is_way() and (known := [LINES[tag] for tag in tags if tag in LINES]):
            yield known[0], _points(item.nodes)


def _points(nodes: Iterable[Any]) -> np.ndarray:
    """An extract leaves out the nodes beyond its edge."""
    return np.array([(node.lat, node.lon) for node in nodes if node.location.valid()])


def survey(path: str, scenery: str, addresses: str) -> None:
    index = Index()
    index.read(path)
    save(scenery, [(kind, line) for kind, line in features(path) if len(line) > 1])
    index.write(addresses)


def in_order(path: str, scratch: str) -> str:
    """Areas need the nodes before the ways, each by their ids. An editor saves them otherwise."""
    if osmium.FileProcessor(path).header.get("sorting") == "Type_then_ID":
        return path
    merger = osmium.MergeInputReader()
    merger.add_file(path)
    with osmium.SimpleWriter(scratch) as writer:
        merger.apply(writer)
    return scratch


if __name__ == "__main__":
    try:
        survey(in_order(sys.argv[1], sys.argv[4]), *sys.argv[2:4])
    except sqlite3.Error as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(error.strerror)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        sys.exit(f"it is damaged or cut off ({error}); download it again")
