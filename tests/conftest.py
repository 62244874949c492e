import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Numba reads these on import. Kernels that check their indices are cached apart from the others.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(Path(__file__).parents[1] / ".kernel_cache")

import pdsc
from pdsc.solver.compiling.kernels import PARTS, load_kernels
from tests.support.data import THREE

FUZZ = os.environ.get("PDSC_FUZZ")  # the number of examples in a long random run
settings.register_profile(
    "pdsc",
    max_examples=int(FUZZ or 35),
    derandomize=not FUZZ,
    database=None,
    deadline=None,
    print_blob=True,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("pdsc")


@pytest.fixture(scope="session", autouse=True)
def share_the_compiling(request):
    """Each worker compiles a share of the kernels, and later finds the others in the cache."""
    if worker := getattr(request.config, "workerinput", None):
        load_kernels(list(PARTS)[int(worker["workerid"][2:]) :: worker["workercount"]])


@pytest.fixture
def three():
    """The truck's 0-1-2-0 takes 13, while both drones fly to customer 3 in 11."""
    return pdsc.Instance(**THREE)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def write(folder):
    def write(name, content):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def command(folder, capsys):
    """Runs a command in this process, and gives its status, output and errors."""

    def command(name, *arguments):
        module = __import__(f"pdsc.cli.{name}", fromlist=["main"])
        try:
            status = module.main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def start(folder):
    """Starts an installed command as a process of its own, and ends it after the test."""
    started = []

    def start(name, *arguments, **options):
        line = [Path(sys.executable).with_name(name), *map(str, arguments)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        started.append(subprocess.Popen(line, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
