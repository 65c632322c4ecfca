"""A program that was written against a release keeps working. These records never change."""

import pytest

import charkit
from tests.compatibility import interface, scenario
from tests.compatibility.comparison import assert_kept, differences, load, stored_set


def broken(old, new):
    gone = [f"{name} is gone" for name in old if name not in new]
    return gone + [
        f"{name} {one}" for name in old if name in new for one in interface.breaks(old[name], new[name])
    ]


def test_commands_keep_their_flags_and_arguments(release):
    assert broken(load(release, "flags"), interface.flags()) == []


def test_functions_and_classes_keep_their_signatures(release):
    assert broken(load(release, "python/signatures"), interface.signatures()) == []
    assert issubclass(charkit.InputError, ValueError) and issubclass(charkit.InputWarning, UserWarning)


def test_objects_and_results_keep_their_attributes_and_methods(release, tmp_path):
    objects = interface.objects(stored_set(release, "hysteresis"), tmp_path)
    old = load(release, "python/attributes")
    new = {name: interface.attributes(objects[name], like) for name, like in old.items()}
    assert interface.lost(old, new, "charkit") == []


def test_commands_keep_their_exit_codes(release, played):
    old = load(release, "commands")
    assert {name: now["stderr"] for name, now in played.items() if now["exit"] != old[name]["exit"]} == {}


def test_commands_keep_their_json_keys_and_types(release, played):
    assert_kept(load(release, "commands"), played)


def test_commands_that_fit_nothing_keep_their_values(release, played):
    old = load(release, "commands")
    assert_kept({name: old[name] for name in scenario.EXACT if name in old}, played, 1e-6)


def test_the_demo_keeps_its_json_keys_and_types(release, demo):
    assert_kept(load(release, "demo"), demo.json)


def test_the_scenario_has_every_command_with_json():
    run = [f"charkit {command} " for command in (*scenario.EXACT, *scenario.COMPUTED, *scenario.GROWING)]
    with_json = (name for name, flags in interface.flags().items() if "--json" in flags)
    left_out = {name for name in with_json if not any(one.startswith(f"{name} ") for one in run)}
    assert left_out == {"charkit demo", "charkit bench discover", "charkit ocv"}  # no release has `ocv` yet


@pytest.mark.parametrize(
    ("new", "faults"),
    [
        ({"a": [{"b": 1.0, "added": 1}], "notes": ["other words"]}, 0),
        ({"a": [{"b": 1.001}], "notes": []}, 1),
        ({"a": [{"b": float("nan")}], "notes": []}, 1),
        ({"a": [{"b": "1.0"}], "notes": []}, 1),
        ({"a": [{"c": 1.0}], "notes": "words"}, 2),
        ({"a": []}, 2),
    ],
)
def test_the_comparison_allows_additions_and_new_words_only(new, faults):
    assert len(list(differences({"a": [{"b": 1.0}], "notes": ["words"]}, new, 1e-6))) == faults
