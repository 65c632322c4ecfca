"""The jobs on logs, spectra and sets, from Python."""

import json

import numpy as np
import pytest

import charkit
from tests import known, spectra, tabled

LISTS = ("cells", "runs", "sets", "spectra", "tunings", "validations")
QUICK = {"rc_pairs": 1, "soc_points": 1}


def notes(events):
    return " ".join(str(event) for event in events if isinstance(event, charkit.Note))


@pytest.fixture
def with_set(lab):
    charkit.save_set(known.known_set(), "A1", lab.db)
    return lab


@pytest.mark.parametrize("kind", LISTS)
def test_a_new_database_gives_empty_frames_with_their_columns(lab, tmp_path, kind):
    empty = getattr(lab, kind)()
    assert empty.empty and not list(tmp_path.iterdir())
    assert ("name" if kind == "cells" else "id") in empty
    assert kind == "cells" or getattr(lab, kind)("A1").empty
    charkit.save_set(known.known_set(), "A1", lab.db)
    assert list(getattr(lab, kind)()) == list(empty)


def test_a_path_a_log_a_frame_and_a_folder_are_taken_alike(lab, tmp_path, drive_log):
    (tmp_path / "logs").mkdir()
    path = known.write_csv(tmp_path / "logs/drive.csv", drive_log)
    log = charkit.read_log(path)
    added = [
        lab.add(files, cell="A1") for files in (path, str(path), log, log.to_frame(), path.parent, [log])
    ]
    assert {one.run_ids for one in added} == {(1,)}
    assert [bool(one.to_frame()["new"][0]) for one in added] == [True] + [False] * 5
    assert np.array_equal(lab.log(lab.runs("A1")["id"][0]).voltage_v, log.voltage_v)


def test_reading_options_apply_to_a_frame_and_are_refused_for_a_log(lab, drive_log):
    frame = drive_log.to_frame().assign(I=lambda own: 1e3 * own["current_a"]).drop(columns="current_a")
    (run_id,) = lab.add(frame, "A1", columns={"current": "I"}, units={"current": "mA"}).run_ids
    assert lab.log(run_id).current_a == pytest.approx(drive_log.current_a)
    with pytest.raises(charkit.InputError, match="`sign` applies to files"):
        lab.add(drive_log, "A1", sign="discharge-positive")


def test_fit_returns_the_stored_set_and_prints_nothing(lab, pulse_log, tmp_path, capfd, events):
    params = lab.fit("A1", pulse_log, capacity_ah=known.CAPACITY_AH, rated_capacity_ah=4.0, **QUICK)
    assert params.soh == pytest.approx(known.CAPACITY_AH / 4.0)
    assert params.to_frame().equals(lab.params(set_id=lab.sets("A1")["id"][0]).to_frame())
    assert charkit.Stored("A1: set 1", 1) in events
    assert capfd.readouterr() == ("", "") and [path.name for path in tmp_path.iterdir()] == ["lab.db"]


def test_with_no_listener_a_note_is_a_warning_at_the_callers_line(lab, pulse_log):
    with pytest.warns(charkit.InputWarning, match="check that rating") as caught:
        charkit.Lab(lab.db).fit("A1", pulse_log, rated_capacity_ah=30, **QUICK)
    assert {one.filename for one in caught} == {__file__}


def test_a_listener_that_raises_costs_neither_the_job_nor_its_notes(lab, pulse_log):
    with pytest.warns(charkit.InputWarning) as caught:
        lab.fit("A1", pulse_log, rated_capacity_ah=30, on_event=lambda event: 1 / 0, **QUICK)
    told = " ".join(str(one.message) for one in caught)
    assert "ZeroDivisionError" in told and "check that rating" in told and len(lab.sets()) == 1


@pytest.mark.parametrize("job", ["fit", "history", "batch"])
def test_each_way_to_fit_makes_the_same_checks(lab, tmp_path, events, job):
    (tmp_path / "cells/A1").mkdir(parents=True)
    path = known.write_csv(tmp_path / "cells/A1/pulses.csv", tabled.checkup(1.0, 0))
    arguments = ["cells"] if job == "batch" else ["A1", path]
    with pytest.raises(charkit.InputError, match="SOC points"):
        getattr(lab, job)(*arguments, soc_points=0)
    with pytest.raises(TypeError, match="rc_pair"):
        getattr(lab, job)(*arguments, rc_pair=2)
    lab.fit("A1", path, capacity_ah=3.3, **QUICK)
    events.clear()
    getattr(lab, job)(*arguments, rated_capacity_ah=30, rc_pairs=2, soc_points=1)
    assert "check that rating" in notes(events) and "same data with `capacity_ah=3.3`" in notes(events)


def test_a_history_of_logs_frames_and_lists(lab, events):
    first, second, third = (tabled.checkup(soh, n) for n, soh in enumerate((1.0, 0.9, 0.8)))
    history = lab.history("A1", [first, second.to_frame(), [third]], **QUICK)
    assert list(history.to_frame()["soh"]) == pytest.approx([1.0, 0.9, 0.8], abs=0.01)
    assert history.plot().data and lab.history("A1", [first], **QUICK).skipped == 1
    lab.fit("A1", first, **QUICK)
    assert "set of an earlier check-up; the latest has `set_id=3`" in notes(events)


def test_validate_report_and_export(with_set, drive_log, tmp_path):
    done = with_set.validate("A1", [drive_log, drive_log[:900].to_frame()], soc0=0.9, methods="ekf")
    assert done.to_frame().equals(with_set.validations("A1")) and len(done.results) == 2
    assert done.plot(1).data and "soc_rmse" in done._repr_html_()
    assert with_set.report("A1", "A1.html").counts["validations"] == 2
    exported = with_set.export("A1", "a.json")
    assert exported.set_ids == (1,) and exported._repr_html_()
    with pytest.raises(charkit.InputError, match="`force=True`"):
        with_set.export("A1", "a.json")
    with pytest.raises(charkit.InputError, match="database"):
        with_set.report("A1", with_set.db)
    assert charkit.Lab(tmp_path / "other.db").add("a.json").set_ids == (1,)


def test_pool_backup_and_copy(with_set, tmp_path):
    charkit.save_set(known.known_set(), "A2", with_set.db)
    assert with_set.pool("type", ["A1", with_set.sets("A2")["id"][0]]).soh == pytest.approx(1.0)
    with_set.copy(tmp_path / "copy.db")
    for path in (with_set.backup(), tmp_path / "copy.db"):
        assert charkit.Lab(path).sets().equals(with_set.sets())


def test_spectra_are_fitted_and_reduced(lab):
    series = [spectra.of_known_cell(soc) for soc in (1.0, 0.7, 0.4, 0.1)]
    assert len(lab.fit_spectra("A1", series, "R0-p(R1,C1)-p(R2,C2)", temperature_c=25).to_frame()) == 4
    assert lab.spectrum(lab.spectra("A1")["id"][1]).soc == 0.7
    (params,) = lab.reduce_spectra("A1", capacity_ah=known.CAPACITY_AH)
    assert params.rc_pairs == 2 and len(lab.sets()) == 1


def test_python_goes_on_with_a_batch_of_the_command_line(lab, cli, tmp_path):
    (tmp_path / "cells/A1").mkdir(parents=True)
    known.write_csv(tmp_path / "cells/A1/pulses.csv", tabled.checkup(1.0, 0))
    flags = "--rc 1 --soc-points 1 --rated 3 --bound tau1_s=1: --workers 1 --json --db lab.db"
    assert json.loads(cli("batch", "cells", *flags.split()).out)["done"] == 1
    again = lab.batch("cells", rated_capacity_ah=3, bounds={"tau1_s": (1, None)}, **QUICK)
    assert (again.done, again.skipped, list(again.to_frame()["id"])) == (0, 1, [1])
    assert list(lab.batch("cells", dry_run=True).to_frame()["cell"]) == ["A1"]


def test_a_password_is_not_in_a_labs_repr():
    assert repr(charkit.Lab("postgresql://me:secret@127.0.0.1/lab")) == "Lab('postgresql://me@127.0.0.1/lab')"
