"""Engines work on a problem and report to the incumbent.

An engine is a generator. It pauses every so often, so that a core can turn to another engine, and
ends when it has nothing more to try. Those that need OR-Tools import it late: it takes longer to
load than most instances take to prove.
"""

from collections.abc import Iterator

Engine = Iterator[None]
