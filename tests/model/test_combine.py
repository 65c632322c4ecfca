import numpy as np
import pytest

import charkit
from charkit.model.derived.pulse_resistance import pulse_resistance
from tests import known, tabled
from tests.tabled import plain, rich

RATED_AH = known.CAPACITY_AH


def test_every_table_interpolates_over_soh_whatever_the_order_and_breakpoints():
    sets = [plain(1.0, sigma=0.001), plain(0.8, points=31, sigma=0.003), plain(0.85, points=11, sigma=0.003)]
    params = charkit.over_soh(sets, RATED_AH)
    assert all("soh" in table.axes for table in params.tables.values())
    assert params.soh == pytest.approx(0.85)
    point, truth = params.at(0.4, soh=0.925), plain(0.925).at(0.4)
    assert {k: v.value for k, v in point.items()} == pytest.approx({k: v.value for k, v in truth.items()})
    assert point["r0_ohm"].sigma == pytest.approx(0.002)


def test_at_a_sets_own_soh_it_behaves_as_that_set_did(drive_log):
    sets = [rich(1.0), plain(0.9, points=6), rich(0.8)]
    params = charkit.over_soh(sets, RATED_AH)
    for one, temperature_c in zip(sets, (-5.0, 25.0, 10.0), strict=True):
        log = known.changed(drive_log, temperature_c=np.full(len(drive_log), temperature_c))
        run = charkit.simulate(params.at_soh(one.capacity_ah / RATED_AH), log, 0.9)
        assert run.voltage_v == pytest.approx(charkit.simulate(one, log, 0.9).voltage_v, abs=1e-6)
    assert any("1 of 3 sets have no hysteresis_v" in note for note in params.provenance.notes)


def test_a_set_borrows_the_shape_of_what_it_did_not_measure():
    params = charkit.over_soh([rich(1.0), plain(0.8, low=0.5, points=11)], RATED_AH)
    assert params.at(0.1, soh=0.8)["ocv_v"].value == pytest.approx(plain(0.8).ocv(0.1))
    cold = params.at(0.1, 0.0, soh=0.8)["r0_ohm"]
    assert cold.value == pytest.approx(plain(0.8).at(0.1)["r0_ohm"].value * tabled.arrhenius(0.0))
    assert cold.sigma > params.at(0.6, soh=0.8)["r0_ohm"].sigma


def test_close_sets_merge_with_their_scatter_as_spread_and_ageing_is_no_scatter():
    random = np.random.default_rng(0)
    sohs = np.round(np.linspace(0.93, 0.65, 168) + random.normal(0, 0.01, 168), 3)
    sets = [plain(soh, r0_ohm=0.03 * (3 - 2 * soh) + random.normal(0, 0.001), sigma=1e-4) for soh in sohs]
    params = charkit.over_soh(sets, RATED_AH)
    assert len(params.tables["r0_ohm"].axes["soh"]) <= 16
    assert np.median(params.tables["r0_ohm"].spread[:, 10]) == pytest.approx(0.001, rel=0.2)
    assert params.tables["r0_ohm"].sigma == pytest.approx(1e-4)
    assert params.tables["capacity_ah"].spread.max() < 1e-9
    assert params.at_soh(sohs.min()).capacity_ah == pytest.approx(RATED_AH * sohs.min())


def test_a_set_over_soh_is_stored_and_tracks_an_aged_cell(tmp_path, drive_log):
    made = charkit.over_soh([rich(1.0), rich(0.8)], RATED_AH)
    charkit.save_set(made, "A", tmp_path / "a.db")
    params = charkit.load_set("A", tmp_path / "a.db")
    assert params.at(0.3, 5.0, current_a=-3, soh=0.9) == made.at(0.3, 5.0, current_a=-3, soh=0.9)
    for soh, used in ((0.9, params.at_soh(0.9)), (0.8, params)):
        run = charkit.simulate(rich(soh), drive_log, 0.9)
        tracked = charkit.estimate(used, known.changed(drive_log, voltage_v=run.voltage_v), soc0=0.7)
        assert tracked.soc[-1] == pytest.approx(run.soc[-1], abs=0.01)


def test_what_over_soh_assumes_is_said():
    notes = " ".join(charkit.over_soh([plain(0.9), plain(0.9, temperature_c=0.0)]).provenance.notes)
    assert all(text in notes for text in ("no rated capacity", "one breakpoint", "from 0 to 25 °C"))


def test_a_pool_keeps_sigma_the_cells_spread_and_the_operating_spread_apart():
    r2_ohm = [0.018, 0.020, 0.025]
    sets = [plain(r2_ohm=charkit.Table(r, 0.001, 0.002)) for r in r2_ohm]
    sets[1].sensors = charkit.Sensors(voltage_sigma_v=0.004)
    params = charkit.pool(dict(zip("ABC", sets, strict=True)))
    expected = 0.021, 0.001 / np.sqrt(3), np.sqrt(np.var(r2_ohm, ddof=1) - 0.001**2 + 0.002**2)
    assert params.at()["r2_ohm"] == pytest.approx(expected)
    assert (params.sensors.voltage_sigma_v, params.model_error.rest_v) == pytest.approx((0.004, 0.001))
    assert [one["name"] for one in params.provenance.settings["sources"]] == ["A", "B", "C"]
    assert params.provenance.notes == ()


def test_cells_that_differ_only_in_their_soc_range_have_no_spread():
    params = charkit.pool([plain(), plain(low=0.4, points=13)])
    assert params.tables["ocv_v"].spread.max() < 1e-9
    assert params.ocv(0.1) == pytest.approx(known.ocv_v(0.1))


def test_a_pool_of_unlike_cells_warns():
    notes = " ".join(charkit.pool([plain(), plain(0.8, temperature_c=5.0)]).provenance.notes)
    assert "from 5 to 25 °C" in notes and "from 2 to 2.5 Ah" in notes


def test_the_filters_band_allows_for_an_unknown_cell_of_the_pool(drive_log):
    random = np.random.default_rng(1)

    def cell():
        ocv = charkit.OcvCurve(known.SOC, known.ocv_v(known.SOC) + random.normal(0, 0.008), 0.001)
        return plain(random.normal(1, 0.02), r0_ohm=random.normal(0.03, 0.003), ocv_v=ocv)

    members = [cell() for _ in range(12)]
    pooled, inside = charkit.pool(members), []
    for _ in range(20):
        run = charkit.simulate(cell(), drive_log, 0.9)
        log = known.changed(drive_log, voltage_v=run.voltage_v)
        tracks = [charkit.estimate(params, log, soc0=0.7) for params in (pooled, members[0])]
        inside.append([np.mean(np.abs(t.soc - run.soc)[300:] < 2 * t.soc_sigma[300:]) for t in tracks])
    by_pool, by_one_cell = np.mean(inside, axis=0)
    assert by_pool > 0.85 and by_one_cell < 0.6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: charkit.over_soh([plain(), plain(r3_ohm=0.01, tau3_s=900.0)]), "same number"),
        (lambda: charkit.pool([plain()]), "at least two"),
        (lambda: charkit.pool([plain(), "A1"]), "ParameterSet"),
        (lambda: charkit.over_soh([plain(), plain(0.9)], -2), "positive"),
        (lambda: charkit.over_soh([plain(), charkit.over_soh([plain(), plain(0.9)])]), "already"),
        (
            lambda: charkit.pool([plain(low=0.6), plain(ocv_v=charkit.OcvCurve([0, 0.3], [3.3, 3.5]))]),
            "no SOC in",
        ),
        (lambda: charkit.over_soh([plain(), plain(0.9)]).at_soh(0.7), "only from 0.900 to 1.000"),
        (lambda: plain().at_soh(0.9), "no tables over SOH"),
    ],
)
def test_what_cannot_be_combined_is_refused(call, message):
    with pytest.raises(charkit.InputError, match=message):
        call()


def test_the_pulse_resistance_takes_its_sigma_from_a_covariance_that_covers_part_of_the_tables():
    share = 1 - np.exp(-10 / 8)
    for where, correlation in (({"temperature_c": 10.0}, -0.9), ({"current_a": -5.0}, 0.0)):
        r0 = rich().at(0.5, **where)["r0_ohm"].value
        expected = r0 / 30 * np.sqrt(1 + share**2 + 2 * correlation * share)
        assert pulse_resistance(rich(), 0.5, **where).sigma == pytest.approx(expected)
