"""Other processes and a Dask cluster give what one process gives, even if a worker is killed."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from charkit.batch import workers
from charkit.batch.cluster import Cluster
from tests.batch.labs import QUICK, numbers, write_lab
from tests.conftest import ROOT

ENVIRONMENT = {"PYTHONPATH": str(ROOT)}
UNSTEADY = ("id", "created_at", "run_time_s")
HUNG_S = 900  # only ends a test that has failed
# The command line, which stands still once it has told of its first set.
HALTING = """
import sys, threading
from charkit.cli import main, terminal
tell = terminal.tell
terminal.tell = lambda line: tell(line) or (": set " in line and threading.Event().wait())
main(sys.argv[1:])
"""


def until(condition):
    end = time.monotonic() + HUNG_S
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.01)
    return found


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two workers on 127.0.0.1, in a folder from which the test's files cannot be found."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *local, "--scheduler-file", "scheduler.json"]
            log = stack.enter_context((folder / "log").open("a"))
            process = subprocess.Popen(command, cwd=folder, env=os.environ | ENVIRONMENT, stderr=log)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        hands = {n: start("worker", "--name", n, "--nthreads", "1", "--no-nanny") for n in ("one", "two")}
        until((folder / "scheduler.json").exists)
        client = distributed.Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False)
        stack.enter_context(client).wait_for_workers(2, timeout=HUNG_S)
        yield SimpleNamespace(
            client=client, address=client.scheduler.address, scheduler=scheduler, hands=hands
        )


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(cli, tmp_path, cluster, monkeypatch):
    write_lab(tmp_path / "lab")
    cli("batch", "lab", *QUICK, "--workers", 1, "--db", "here.db")
    remote = ("--scheduler", cluster.address)
    addresses = {one["name"]: at for at, one in cluster.client.scheduler_info()["workers"].items()}

    def kill_at_work(process, name):
        """The worker is frozen, so a job that it is given cannot end before `process` is killed."""
        wait = workers.Workers.wait

        def kill_and_wait(self, pending):
            if process.poll() is None:
                until(lambda: cluster.client.processing().get(addresses[name]))
                process.kill()
                process.wait()
            wait(self, pending)

        def freeze_and_send(self, job):
            if process.poll() is None:
                psutil.Process(cluster.hands[name].pid).suspend()
            return send(self, job)

        monkeypatch.setattr(Cluster, "_send", freeze_and_send)
        monkeypatch.setattr(Cluster, "wait", kill_and_wait)

    psutil, send = pytest.importorskip("psutil"), Cluster._send
    kill_at_work(cluster.hands["one"], "one")
    done = cli("batch", "lab", *QUICK, *remote, "--json").json
    assert not done["failed"] and len(cluster.client.nthreads()) == 1
    assert numbers("charkit.db") == numbers("here.db")

    def scores(*where):
        log = ("lab/A/fresh/drive.csv", "--set", 1, "--db", "here.db", "--json", *where)
        (trials,) = cli("validate", *log, "--trials", 12).json["validations"]
        tuned = cli("tune", *log, "--method", "ekf").json
        return [{k: x for k, x in one.items() if k not in UNSTEADY} for one in (trials, tuned)]

    def jobs_done():
        return cluster.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)

    before = jobs_done()
    assert scores(*remote) == scores("--workers", 1)
    assert jobs_done() > before + 2

    write_lab(tmp_path / "more", "CD")
    kill_at_work(cluster.scheduler, "two")
    lost = cli("batch", "more", *QUICK, *remote)
    assert lost.code == 2 and "the connection to the scheduler" in lost.err and "Traceback" not in lost.err


def test_an_address_with_no_scheduler_is_refused(cli, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("charkit.batch.cluster._CONNECT_S", 0.3)
    write_lab(tmp_path / "lab", "A", {"x": 1.0})
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{closed.getsockname()[1]}", ""):
            refused = cli("batch", "lab", "--scheduler", address)
            assert refused.code == 2 and "no Dask scheduler answers" in refused.err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in cli("batch", "lab", "--scheduler", "tcp://127.0.0.1:1").err


def test_a_batch_that_is_killed_leaves_no_worker_and_goes_on(cli, tmp_path):
    psutil = pytest.importorskip("psutil")
    write_lab(tmp_path / "lab")
    whole = cli("batch", "lab", *QUICK, "--workers", 1, "--db", "here.db", "--json").json
    command = [sys.executable, "-m", "charkit", "batch", "lab", *map(str, QUICK), "--workers", "2", "--json"]
    halting = [sys.executable, "-c", HALTING, *command[3:]]
    with subprocess.Popen(halting, stderr=subprocess.PIPE, env=os.environ | ENVIRONMENT) as running:
        next(line for line in running.stderr if b": set " in line)
        children = psutil.Process(running.pid).children()
        running.kill()
    assert len(children) >= 2
    until(lambda: not any(one.is_running() and one.status() != psutil.STATUS_ZOMBIE for one in children))
    rest = json.loads(subprocess.run(command, capture_output=True, env=os.environ | ENVIRONMENT).stdout)
    assert 0 < rest["skipped"] < whole["done"]
    assert numbers("charkit.db") == numbers("here.db")


@pytest.mark.skipif(os.name == "nt", reason="there is no SIGKILL")
def test_a_job_that_kills_its_process_takes_no_other_with_it():
    with workers.worker_pool(2, None, print) as pool:
        jobs = [pool.submit(pow, 2, 3), pool.submit(signal.raise_signal, signal.SIGKILL)]
        jobs += [pool.submit(pow, 2, n) for n in range(4)]
        assert isinstance(jobs.pop(1).exception(HUNG_S), workers.WorkerDiedError)
        assert [job.result(HUNG_S) for job in jobs] == [8, 1, 2, 4, 8]
