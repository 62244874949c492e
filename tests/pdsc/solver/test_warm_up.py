import subprocess

import numba
import pytest

from pdsc.solver import warm_up


@pytest.fixture
def started(monkeypatch):
    processes = []

    class Noted(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            processes.append(self)

    monkeypatch.setattr(subprocess, "Popen", Noted)
    monkeypatch.setattr(warm_up, "_warm_up_bounds", lambda: None)
    return processes


def compile_something():
    numba.njit(lambda: 1)()


@pytest.mark.parametrize(
    ("search", "spare_core", "expected"),
    [(compile_something, True, 1), (compile_something, False, 0), (lambda: None, True, 0)],
)
def test_a_second_process_lives_only_while_the_search_compiles(
    started, monkeypatch, search, spare_core, expected
):
    monkeypatch.setattr(warm_up, "_warm_up_search", search)
    warm_up.warm_up(bounds=True, spare_core=spare_core)
    assert [process.returncode is not None for process in started] == [True] * expected


def test_the_second_process_succeeds_if_it_has_the_time(started, monkeypatch):
    monkeypatch.setattr(
        warm_up, "_warm_up_search", lambda: (compile_something(), started[0].wait())
    )
    warm_up.warm_up(bounds=True, spare_core=True)
    assert started[0].returncode == 0
