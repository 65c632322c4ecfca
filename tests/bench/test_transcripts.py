"""What each driver sends, line by line. A change here is a change in what real instruments get."""

from pathlib import Path

import pytest

from charkit.bench.drivers.profile import load_profile
from charkit.formats.files.toml import bundled_files

LOAD = [
    '{ do = "current", current_a = 0.5, until.time_s = 1.2, sample_s = 1.2 }',
    '{ do = "current", current_a = -0.75, until = { time_s = 1.2, voltage_below_v = 3.25 } }',
]
EIS = '{ do = "eis", highest_hz = 1000, lowest_hz = 100, points_per_decade = 2 %s }'
CASES = {
    "keithley-2450": ("2450", {}, LOAD),
    "keithley-2400": ("2400", {}, LOAD),
    "delta-sm15k": ("sm15k", {}, LOAD),
    "rigol-dp832": ("rigol", {}, LOAD),
    "rigol-dl3021": ("rigol", {}, [LOAD[0], LOAD[1].replace("0.75", "0.25")]),
    "palmsens-emstat4": ("2450", {"impedance": "palmsens-emstat4"}, [EIS % ", amplitude_v = 0.005"]),
    "hioki-bt4560": ("2450", {"impedance": "hioki-bt4560"}, [EIS % ""]),
    "espec-chamber": (
        "2450",
        {"chamber": "espec-chamber"},
        ['{ do = "chamber", temperature_c = 24.5, soak_s = 1 }'],
    ),
}


def transcript(lab, name):
    (role,) = (role for role, device in lab.site.bench.devices.items() if device.profile.emulator == name)
    lines = lab.emulators[role].transcript
    # Readings repeat as often as the sampling decides.
    return [line for n, line in enumerate(lines) if "?" not in line or line not in lines[max(n - 2, 0) : n]]


@pytest.mark.parametrize("name", CASES)
def test_a_driver_sends_what_is_pinned(make_lab, name):
    cycler, also, steps = CASES[name]
    lab = make_lab(cycler, also)
    lab.run(*steps)
    pinned = Path(__file__).with_name("transcripts") / f"{name}.txt"
    assert transcript(lab, name) == pinned.read_text(encoding="utf-8").splitlines()


def with_each_option():
    for name in bundled_files("profile"):
        profile = load_profile(name, Path())
        choices = [{option: choice} for option, of in profile.options.items() for choice in list(of)[1:]]
        if profile.driver == "scpi-cycler":
            yield from (pytest.param(name, options, id=f"{name} {options}") for options in [{}, *choices])


@pytest.mark.parametrize(("name", "options"), list(with_each_option()))
def test_every_cycler_profile_drives_its_emulator(make_lab, name, options):
    role = "charger" if "-dp" in name else "load" if "-dl" in name else "cycler"
    lab = make_lab("2450" if role == "cycler" else "rigol", {role: name})
    lab.site.bench.devices[role].options.update(options)
    log = lab.run(*(f'{{ do = "current", current_a = {a}, until.time_s = 20 }}' for a in (0.5, -0.75, 0)))
    assert (log.current_a.max(), log.current_a.min()) == pytest.approx((0.5, -0.75), abs=0.03)
    assert lab.cell.charge_ah == pytest.approx(-0.25 * 20 / 3600, rel=0.05)
    assert lab.all_off
