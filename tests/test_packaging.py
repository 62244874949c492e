"""The project as users install it: outside the checkout, beside their own files."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support.data import ROOT


def run(*line, **options):
    done = subprocess.run(list(map(str, line)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)  # by way of the source archive
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_the_three_typed_packages_and_their_data(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    packages = {name.split("/")[0] for name in names if "dist-info" not in name}
    assert packages == {"pdsc", "pdsc_heuristics", "pdsc_verifier"}
    assert {"pdsc/report/page.css", "pdsc/report/page_map.js", "pdsc/streets/van.lua"} <= set(names)
    assert {f"{package}/py.typed" for package in packages} <= set(names)


def installed(folder, *arguments):
    """The folder of the commands, in a new environment."""
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    scripts = folder / "env" / "bin"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        scripts / "python",
        "install",
        "--no-compile",
        *arguments,
    )
    return scripts


def test_it_installs_from_git(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    scripts = installed(folder, "--no-deps", f"git+{ROOT.as_uri()}")
    assert run(scripts / "pdsc-solve", "--version").startswith("pdsc-solve ")


def test_an_installation_works_without_a_cache_and_beside_files_of_the_same_names(wheel, folder):
    scripts = installed(folder, wheel)
    for name in ("heuristics.py", "verifier.py"):
        (folder / name).write_text("raise SystemExit('the wrong module')")
    for module in folder.glob("env/lib/*/site-packages/pdsc*/**/__init__.py"):
        module.with_name("__pycache__").touch()  # a file in its place stops even root
    blocked = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(module))
    quick = {"NUMBA_BOUNDSCHECK": "0", "NUMBA_OPT": "0"}  # to compile
    beside = os.environ | blocked | quick | {"PYTHONPATH": str(folder)}
    # The proof ends the run. Kernels that are not optimised must never meet the limit.
    solved = run(scripts / "pdsc-solve", "--time-limit", 300, "--workers", 1, env=beside)
    assert "optimal" in solved
    assert "Valid" in run(scripts / "pdsc-verify", "solution.json", env=beside)
    assert not list(folder.rglob("*.nbi"))
    report = subprocess.run(
        [scripts / "pdsc-report", "solution.json"], capture_output=True, text=True
    )
    assert report.returncode == 2 and "pdsc-solver[report]" in report.stderr
