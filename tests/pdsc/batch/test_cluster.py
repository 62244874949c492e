"""One story on one cluster, because a cluster is slow to start."""

import signal
import subprocess
from pathlib import Path

import distributed

import pdsc
from tests.support.data import wait_for

QUIET = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def test_a_batch_survives_its_workers_and_explains_what_it_cannot(start, folder):
    pdsc.generate(300).write("big.json")
    line = ["--port", 0, "--scheduler-file", "scheduler.json"]
    scheduler = start("dask", "scheduler", *LOOPBACK, *line, **QUIET)
    client = distributed.Client(scheduler_file="scheduler.json", timeout=60, set_as_default=False)
    address = client.scheduler.address

    def worker(name):
        (folder / name).mkdir()  # a worker sees nothing of the batch's folder
        line = [address, *LOOPBACK, "--no-nanny", "--nthreads", 1]
        return start("dask", "worker", *line, cwd=name, **QUIET)

    def batch(seconds, seeds):
        line = ["--model", "none", "--time-limit", seconds, "--seeds", seeds, "--quiet"]
        return start("pdsc-batch", "big.json", *line, "--scheduler", address)

    def busy():
        return any(client.run(lambda dask_worker: dask_worker.state.executing_count).values())

    with client:
        first = worker("a")
        client.wait_for_workers(1, timeout=60)
        run = batch(1, "0-2")
        wait_for(busy)
        first.kill()
        assert "no workers" in run.stderr.readline()
        worker("b")
        assert run.wait(300) == 0 and len(list(Path("study/plans").iterdir())) == 3

        run = batch(9999, 0)
        wait_for(busy)
        run.send_signal(signal.SIGINT)
        assert run.wait(100) == 130
        wait_for(lambda: not busy())

        run = batch(9999, 0)
        wait_for(busy)
    scheduler.kill()
    errors = run.communicate(timeout=100)[1]
    assert (run.returncode, errors.count("\n")) == (2, 1) and "was lost" in errors
