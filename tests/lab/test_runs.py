"""Running a bench from Python. However a run ends, the caller hears of it."""

import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import pytest

import charkit
from charkit.bench.clock import RealClock
from charkit.bench.errors import BenchError
from charkit.bench.executor.control import Control
from charkit.bench.station import Station
from charkit.store.jobs.recorder import Recorder
from charkit.virtual.bench import VirtualBench
from charkit.virtual.cell import VirtualCell
from tests.virtual_lab import CYCLERS, write_bench

RECIPE = """
[values]
rate_c = -1
[[steps]]
do = "current"
current_c = "$rate_c"
sample_s = 1
until.time_s = 60
"""


@pytest.fixture
def run(lab, tmp_path):
    bench = write_bench(tmp_path / "bench.toml", CYCLERS["2450"])
    (tmp_path / "r.toml").write_text(RECIPE, encoding="utf-8")
    return lambda **options: lab.run(tmp_path / "r.toml", bench=bench, cell="A1", **options)


@pytest.fixture
def midway(monkeypatch):
    """Calls a function once from the bench's loop, half way through the procedure."""

    def install(action):
        sample, pending = Control.sample, [action]

        def sample_and_act(control, *arguments, **keywords):
            if control.state.time_s > 30 and pending:
                pending.pop()()
            return sample(control, *arguments, **keywords)

        monkeypatch.setattr(Control, "sample", sample_and_act)

    return install


def test_a_run_takes_python_values_and_prints_nothing(lab, run, events, capfd):
    result = run(values={"rate_c": -0.5}, virtual=True)
    assert (result.status, result.outputs_off) == ("finished", True)
    assert result.to_frame().equals(lab.runs("A1")) and result.plot().data
    assert lab.log(result.run_ids[0]).current_a[-1] == pytest.approx(-0.25, abs=0.002)
    statuses = [event.status for event in events if isinstance(event, charkit.RunStatus)]
    assert (statuses[0], statuses[-1]) == ("running", "finished")
    assert capfd.readouterr() == ("", "")


def test_a_dry_run_stores_nothing(lab, run):
    assert run(dry_run=True).to_frame()["time_s"].iloc[-1] == pytest.approx(60, abs=1)
    assert not lab.db.exists()


def test_ctrl_c_is_raised_once_the_outputs_are_off_and_the_run_resumes(lab, run, midway):
    handler = signal.getsignal(signal.SIGINT)
    midway(lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt, match=r"confirmed off, and `lab.resume\(1\)`"):
        run()
    assert list(lab.runs()["status"]) == ["stopped"] and signal.getsignal(signal.SIGINT) is handler
    assert lab.resume(lab.runs()["id"][0]).status == "finished"


def test_a_run_in_another_thread_can_be_stopped(lab, run, midway):
    reached = []
    midway(lambda: reached.extend([lab.stop("B2"), lab.stop("A1")]))
    with ThreadPoolExecutor(1) as pool:
        error = pool.submit(run).exception()
        assert isinstance(error, charkit.RunError) and error.outputs_off and error.result.status == "stopped"
        assert pool.submit(lab.resume, 1).result().status == "finished"
    assert reached == [[], ["A1"]] and lab.stop() == []


def test_a_failure_raises(run, midway):
    def fail():
        raise BenchError("the cycler has tripped")

    midway(fail)
    with pytest.raises(charkit.RunError, match=r"tripped\. All outputs are confirmed off") as caught:
        run()
    assert caught.value.result.run_ids == (1,)


def test_an_output_that_is_not_confirmed_off_raises_even_after_the_last_step(run, events, monkeypatch):
    make_safe = Station.make_safe
    monkeypatch.setattr(Station, "make_safe", lambda station: [*make_safe(station), "it does not answer"])
    with pytest.raises(charkit.RunError, match="DANGER") as caught:
        run()
    assert not caught.value.outputs_off and caught.value.result.status == "finished"
    assert charkit.Alarm(("it does not answer",)) in events


def test_a_listener_that_hangs_does_not_hold_up_the_run(run, monkeypatch):
    monkeypatch.setattr("charkit.lab.bench.monitor._LAST_EVENTS_S", 0.0)
    released = threading.Event()
    try:
        assert run(on_event=lambda event: released.wait()).status == "finished"
    finally:
        released.set()


def test_a_listener_that_raises_does_not_harm_the_run(run):
    with pytest.warns(charkit.InputWarning, match="ZeroDivisionError"):
        assert run(on_event=lambda event: 1 / 0).status == "finished"


@pytest.mark.parametrize("fails", [False, True])
def test_a_signal_after_the_last_step_is_not_lost(run, midway, monkeypatch, fails):
    def fail():
        raise BenchError("the cycler has tripped")

    close = Recorder.close
    midway(fail if fails else lambda: None)
    monkeypatch.setattr(Recorder, "close", lambda *given: signal.raise_signal(signal.SIGINT) or close(*given))
    with pytest.raises(KeyboardInterrupt, match="confirmed off") as caught:
        run()
    assert caught.value.result.status == ("failed" if fails else "finished")


def test_a_run_that_is_still_starting_can_be_stopped(lab, run, monkeypatch):
    reached = []
    monkeypatch.setattr("charkit.lab.bench.procedure._prepare", lambda db: reached.extend(lab.stop()))
    with pytest.raises(charkit.RunError, match="asked it to stop") as caught:
        run()
    assert (reached, caught.value.result.throughput_ah, lab.stop()) == (["A1"], 0, [])
    with pytest.raises(charkit.InputError, match="stored runs"):
        caught.value.result.plot(5)
    assert pickle.loads(pickle.dumps(caught.value)).outputs_off


def test_a_real_bench_refuses_a_daemon_thread(run, tmp_path):
    with VirtualBench(CYCLERS["2450"].values(), VirtualCell(), RealClock()) as virtual, ThreadPool(1) as pool:
        write_bench(tmp_path / "bench.toml", CYCLERS["2450"], virtual.resources)
        with pytest.raises(charkit.InputError, match="daemon thread"):
            pool.apply(run)
        assert not virtual.emulators[0].transcript
