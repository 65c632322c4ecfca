"""A run on a server whose connection fails."""

import threading
from contextlib import ExitStack, suppress

import pytest

from charkit import InputError
from charkit.bench.errors import BenchError
from charkit.bench.executor import journal
from charkit.store.database.location import url_of
from charkit.store.database.transactions import transaction
from charkit.store.jobs import recorder, rows
from charkit.store.jobs.backlog import Backlog
from charkit.store.jobs.session import Session
from charkit.virtual.faults import Fault
from tests.store.plain import contents, sql
from tests.store.server import Relay
from tests.virtual_lab import CYCLERS, Lab

STEP = '{ do = "current", current_c = -1, until.time_s = 600 }'


@pytest.fixture
def lab(url, tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "_RETRY_S", 0.02)
    monkeypatch.setattr(journal, "_BATCH_S", 0.01)
    with ExitStack() as stack:
        lab = Lab(tmp_path, stack, CYCLERS["2450"], timeout_s=60.0)
        lab.relay = Relay(port := url_of(url).port)
        stack.callback(lab.relay.close)
        lab.db = url.replace(f":{port}/", f":{lab.relay.port}/")
        lab.sent_s, commit = [], recorder.Recorder.commit

        def note_and_commit(self, records, state):
            lab.sent_s += [record.time_s for record in records if isinstance(record, journal.Sample)]
            lab.recorder = self
            commit(self, records, state)

        monkeypatch.setattr(recorder.Recorder, "commit", note_and_commit)
        yield lab


def wait_for(condition):
    """The limit only ends a test that has failed."""
    assert any(condition() or threading.Event().wait(0.01) for _ in range(60_000))


def at(lab, time_s, until=lambda: True, **network):
    """The network changes at that time, and the clock stands still `until` something has come of it."""

    def change():
        vars(lab.relay).update(network)
        wait_for(until)

    lab.cycler.inject(Fault("call", after_s=time_s, action=change))


def assert_whole(lab, url):
    log = lab.log(1)
    assert log.time_s.tolist() == lab.sent_s
    assert log._dt_s[log.current_a < -0.1].sum() == pytest.approx(600, abs=1)
    assert log._dt_s[log.current_a < -0.1].max() < 1.01
    assert log.charge_ah[-1] == pytest.approx(lab.cell.charge_ah, abs=2e-4)
    assert len(lab.events(1, "step")) == 1
    assert sql(url, "SELECT status, source_sha256 = samples_sha256 FROM bench_progress, runs") == [
        ("finished", True)
    ]


@pytest.mark.parametrize("when", ["before", "after"])
def test_a_commit_whose_answer_is_lost_is_stored_once(lab, url, when):
    at(lab, 100, cut_at_commit=when)
    lab.run(STEP)
    assert lab.relay.cut_at_commit is None
    assert_whole(lab, url)


def told(recwarn):
    return " ".join(str(one.message) for one in recwarn)


def test_a_run_outlasts_an_outage(lab, url, home, recwarn):
    at(lab, 100, is_down=True)
    at(lab, 300, lambda: list(home.rglob("*.json")))
    at(lab, 301, lambda: "nothing was lost" in told(recwarn), is_down=False)
    lab.run(STEP)
    assert_whole(lab, url)
    assert "the run goes on" in told(recwarn)
    assert not list(home.rglob("*.json"))


@pytest.mark.parametrize(("fault", "limit"), [("is_down", "_OUTAGE_S"), ("is_silent", "_HUNG_S")])
def test_a_long_outage_switches_off_and_resume_stores_the_rest(lab, url, home, monkeypatch, fault, limit):
    def has_given_up():
        with suppress(BenchError):
            return lab.recorder.check()
        return True

    at(lab, 100, **{fault: True})
    at(lab, 110, lambda: monkeypatch.setattr(recorder, limit, 0.05) or has_given_up())
    with monkeypatch.context() as patch:
        # It would wait for its time-out.
        patch.setattr("charkit.lab.bench.procedure._runs_of", lambda *_: [])
        result = lab.attempt(STEP)
    assert lab.all_off
    assert result.outcome.status == "failed"
    assert "`lab.resume(1)` on this computer stores them" in result.outcome.cause
    (kept,) = home.rglob("*.json")
    assert url_of(url).password not in result.outcome.cause + kept.read_text()
    assert sql(url, "SELECT max(time_s) FROM samples")[0][0] < result.job.state.time_s < 600

    monkeypatch.setattr(recorder, limit, 90.0)
    lab.relay.is_down = True
    for thread in filter(lambda thread: thread.name == "recorder", threading.enumerate()):
        thread.join(600)
        assert not thread.is_alive()
    lab.relay.is_down = lab.relay.is_silent = False
    assert lab.resume().outcome.status == "finished"
    assert_whole(lab, url)
    assert not kept.exists()


def test_a_procedure_that_finishes_in_an_outage_is_stored_by_resume(lab, url):
    at(lab, 500, is_down=True)
    assert lab.attempt(STEP).outcome.status == "failed"
    lab.relay.is_down = False
    assert [run["status"] for run in lab.resume().runs] == ["finished"]
    assert_whole(lab, url)


def test_a_run_whose_cell_was_taken_meanwhile_stops_and_writes_no_more(lab, url, recwarn):
    def take():
        with transaction(url, write=True) as connection:
            none = {key: {} for key in ("sensors", "instruments", "bench", "plan")}
            return rows.add_job(connection, "A1", 0.5, procedure_name="other", is_virtual=True, **none)

    at(lab, 100, take, is_down=True)
    at(lab, 101, is_down=False)
    result = lab.attempt('{ do = "rest", until.time_s = 1e6 }')
    assert "another run has taken the cell" in result.outcome.cause
    assert "resume" not in result.outcome.cause
    assert lab.all_off
    before = contents(url)
    with pytest.raises(InputError, match="in another procedure since"):
        lab.resume()
    assert "cannot be stored" in told(recwarn)
    assert contents(url) == before


def test_a_cell_is_reserved_on_the_server(lab, url):
    with Session(url, "A1"), Session(url, "B1"), pytest.raises(InputError, match="in use by another run on"):
        lab.attempt(STEP)
    assert not lab.cycler.transcript


def test_every_kind_of_record_comes_back_from_the_file(tmp_path):
    records = [
        journal.RunStart("a\0", "fit", 0.0, None),
        journal.Sample(0.1, -1 / 3, None, 25.0, 1e-300),
        journal.Event(1.0, "note", "ü"),
        journal.CheckupStart(),
        journal.Capacity(2.5),
        journal.SpectrumStart(1.0, 3, None, 3.7, None),
        journal.Point(10.0, 0.02 - 0.01j),
    ]
    assert set(map(type, records)) == set(journal.Record.__args__)
    kept = Backlog(
        rows.Position(1, 2, None, 3), "m", records, {"index": 1}, journal.Outcome("stopped", "why")
    )
    kept.save(tmp_path / "a.json")
    loaded = Backlog.load(tmp_path / "a.json")
    assert (loaded, list(map(type, loaded.records))) == (kept, list(map(type, records)))
