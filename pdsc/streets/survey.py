"""Reading a map's main roads and water: python -m pdsc.streets.survey MAP OUTPUT"""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import osmium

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


if __name__ == "__main__":
    try:
        save(sys.argv[2], [(kind, line) for kind, line in features(sys.argv[1]) if len(line) > 1])
    except OSError as error:
        sys.exit(error.strerror)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        sys.exit(f"it is damaged or cut off ({error}); download it again")
