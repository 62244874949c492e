"""The search and the verifier each have a cache of compiled code, which may fail."""

import errno
import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching

DECORATORS = {
    "search": "from pdsc_heuristics.jit import kernel as compiled",
    "verifier": "from pdsc_verifier.compiling import compiled",
}
DAMAGE = {
    "cut": lambda data: data[: len(data) // 2],
    "empty": lambda data: b"",
    "zeroed": lambda data: data[:300] + bytes(200) + data[500:],
}


@pytest.fixture(params=DECORATORS)
def was_cached(request, write, monkeypatch):
    """Loads a kernel anew, checks its result, and tells whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    path = write("own.py", DECORATORS[request.param] + "\n@compiled\ndef twice(n): return 2 * n")

    def was_cached():
        spec = importlib.util.spec_from_file_location("own", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "own", module)
        spec.loader.exec_module(module)
        assert module.twice(21) == 42
        return bool(module.twice.stats.cache_hits)

    return was_cached


@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_made_again(was_cached, suffix, damage):
    assert [was_cached(), was_cached()] == [False, True]
    (path,) = Path("__pycache__").glob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [was_cached(), was_cached()] == [False, True]


@pytest.mark.parametrize("private", ["FunctionCache", "IndexDataCacheFile._source_stamp"])
def test_a_numba_without_its_private_parts_still_compiles(was_cached, monkeypatch, private):
    if private == "FunctionCache":
        monkeypatch.delattr(caching, private)
    else:
        hidden = property(lambda _: object().gone, lambda *_: None)
        monkeypatch.setattr(caching.IndexDataCacheFile, "_source_stamp", hidden, raising=False)
        monkeypatch.setattr(numba.core.dispatcher.Dispatcher, "enable_caching", None)
    assert was_cached() is False


def test_a_full_disk_only_costs_compiling(was_cached, monkeypatch):
    def disk_full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", disk_full)
    assert [was_cached(), was_cached()] == [False, False]


@pytest.mark.parametrize(
    ("module", "kernel", "edited"),
    [
        ("pdsc_heuristics.anneal", "anneal", "pdsc_heuristics/data.py"),
        ("pdsc_heuristics.anneal", "anneal", "pdsc_heuristics/jit.py"),
        ("pdsc_verifier.kernels", "mark_clashes", "pdsc_verifier/tolerance.py"),
    ],
)
def test_a_change_to_another_file_gives_a_kernel_a_new_name(folder, module, kernel, edited):
    package = module.partition(".")[0]
    source = Path(importlib.import_module(package).__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    line = [sys.executable, "-c", f"from {module} import {kernel} as k; print(k.__qualname__)"]
    before = subprocess.check_output(line)
    with Path(edited).open("a") as file:
        file.write("RULE = 2\n")
    assert before.startswith(kernel.encode()) and subprocess.check_output(line) != before
