"""A wrong argument gets one message, and nothing is stored or replaced."""

from pathlib import Path

import pytest

import charkit
from charkit import InputError, Lab
from tests import known
from tests.spectra import of_known_cell

LOG = charkit.Log([0, 1], [0, 1], [4.0, 4.1])


@pytest.fixture(autouse=True)
def _with_set(lab):
    charkit.save_set(known.known_set(), "A", lab.db, logs=[LOG])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda lab: lab.fit("A", Path("typo").glob("*.csv")), "`files` is empty"),
        (lambda lab: lab.fit("A", run_ids=[]), "`run_ids` is empty"),
        (lambda lab: lab.add([], "A"), "`files` is empty"),
        (lambda lab: lab.add([LOG, LOG.to_frame()], "A", temperature_c=[10, 25]), "a Log is read already"),
        (lambda lab: lab.validate("A", []), "`files` is empty"),
        (lambda lab: lab.validate("A", drives=()), "`drives` is empty"),
        (lambda lab: lab.validate("A", LOG, methods=[]), "`methods` is empty"),
        (lambda lab: lab.history("A", []), "`checkups` is empty"),
        (lambda lab: lab.fit_spectra("A", spectrum_ids=[]), "`spectrum_ids` is empty"),
        (lambda lab: lab.fit(LOG.to_frame()), "`cell` must be text, not DataFrame"),
        (lambda lab: lab.params(1), "`cell` must be text, not int"),
        (lambda lab: charkit.load_set(1, lab.db), "name must be text, not int"),
        (lambda lab: lab.copy(None), "`target` must be a path"),
        (lambda lab: lab.copy(""), "the target is empty"),
        (lambda lab: lab.run("hppc", bench=None, cell="A"), "`bench` must be a path"),
        (lambda lab: lab.fit("A", report=True), "`report` must be a path"),
        (lambda lab: lab.export("A", None), "`path` must be a path"),
        (lambda lab: lab.validate("A", drives=5), "`drives` must be names or paths"),
        (lambda lab: lab.add("a.csv", "A", units="mA"), "`units` must be a dict"),
        (lambda lab: lab.validate("A", LOG, tuning=5), "must be a charkit.Tuning"),
        (lambda lab: lab.validate("A", drives="urban", vehicle="car"), "must be a charkit.Vehicle"),
        (lambda lab: lab.validate("A", LOG, workers="2"), "`workers` must be a whole number"),
        (lambda lab: lab.history("A", at_soh="x"), "`at_soh` must be a number"),
        (lambda lab: lab.history("A", [LOG], soc0=LOG.time_s), "give one number"),
        (lambda lab: lab.reduce_spectra("A", of_known_cell(0.5), ocv=5), "must be a charkit.OcvCurve"),
        (lambda lab: charkit.load_set("A", lab), "`db` must be a path or a URL"),
        (lambda lab: Lab(5), "`db` must be a path"),
        (lambda lab: Lab(on_event=True), "`on_event` must be a function"),
        (lambda lab: Lab("typo/lab.db").cells(), "no such database"),
        (lambda lab: lab.report("A", "lab.db-wal"), "SQLite would take"),
    ],
)
def test_it_is_refused(lab, tmp_path, call, message):
    before = Path(lab.db).read_bytes()
    with pytest.raises(InputError, match=message):
        call(lab)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


@pytest.mark.parametrize("job", ["history", "validate", "tune", "fit_spectra", "reduce_spectra", "add"])
def test_an_unknown_keyword_is_named_before_any_file_is_read(lab, job):
    with pytest.raises(TypeError, match=rf"^{job}\(\) .* 'unit'; did you mean 'units'"):
        getattr(lab, job)("A", "missing.csv", unit={})
    with pytest.raises(TypeError, match="give 'on_event'"):
        getattr(lab, job)("A", "missing.csv", progress=print)


def test_a_generator_is_not_used_up_by_the_check(lab):
    assert lab.add(iter([LOG]), "A").run_ids == (1,)


def test_a_page_replaces_a_page_and_no_log(lab, tmp_path):
    text = known.write_csv(tmp_path / "a.csv", LOG).read_text()
    for call in (lambda: lab.report("A", "a.csv"), lambda: lab.validate("A", LOG, report="a.csv")):
        with pytest.raises(InputError, match="no page"):
            call()
    assert (tmp_path / "a.csv").read_text() == text
    assert lab.report("A", "page", set_id=1) == lab.report("A", "page", set_id=1)


def test_errors_keep_their_remedy(lab):
    for call in (lambda: lab.params("B"), lambda: lab.reduce_spectra("A")):
        with pytest.raises(InputError) as caught:
            call()
        assert caught.value.remedy
