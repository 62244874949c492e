"""Routes that share no site, from those that the route LP uses in part."""

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints


def disjoint_routes(stops: Ints, uses: Floats, wanted: Bools, most: int) -> list[Ints]:
    """Take a route that is much used and has many of the `wanted` sites left, again and again."""
    left, routes = wanted & (np.arange(len(wanted)) > 0), list[Ints]()
    sizes = np.maximum(np.count_nonzero(stops, axis=1), 1)
    while len(routes) < most and (fresh := left[stops].sum(axis=1) / sizes).any():
        routes.append(_serve_along(stops[(uses * fresh**4).argmax()], left))
    return routes


def _serve_along(route: Ints, left: Bools) -> Ints:
    """The route with just the sites that are left, which then no longer are."""
    stops: list[int] = []
    for stop in route.tolist():
        if left[stop] or (not stop and any(stops[-1:])):
            stops.append(stop)
            left[stop] = False
    return np.trim_zeros(np.array(stops, np.int64))
