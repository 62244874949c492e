import pytest

from pdsc.solver.clock import Clock
from pdsc.solver.engines import conductor
from pdsc.solver.engines.conductor import Part, conduct
from pdsc.solver.incumbent import Incumbent
from pdsc.solver.objective import Objective


@pytest.fixture
def play(monkeypatch):
    """Runs engines on one core, on a clock that each of their steps advances by a second."""
    incumbent, turns = Incumbent(Clock(1e6), Objective(None)), []
    monkeypatch.setattr(conductor, "monotonic", lambda: len(turns))

    def engine(name, pays):
        while True:
            turns.append(name)
            if pays and turns.count(name) % 2:
                incumbent.raise_bound(len(turns), name)
            yield

    def play(**parts):
        line_up = [Part(engine(name, pays), share) for name, (share, pays) in parts.items()]
        conduct(line_up, incumbent, 1, lambda: len(turns) >= 120)
        return {name: turns.count(name) for name in parts}

    return play


def test_time_follows_the_shares(play):
    assert play(large=(2, False), small=(1, False)) == {"large": 80, "small": 40}


def test_an_engine_that_pays_gets_more_time(play):
    assert play(paying=(1, True), idle=(1, False)) == {"paying": 80, "idle": 40}


def test_a_failing_engine_stops_the_others():
    def failing():
        yield
        raise ZeroDivisionError

    incumbent = Incumbent(Clock(1e6), Objective(None))
    with pytest.raises(ZeroDivisionError):
        conduct(
            [Part(iter(lambda: None, 1)), Part(failing())], incumbent, 2, lambda: incumbent.finished
        )
