"""The notation and the elements, against impedance.py."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from impedance.models.circuits import CustomCircuit

import charkit
from charkit.eis.circuits import impedance
from charkit.eis.circuits.elements import KINDS
from charkit.eis.circuits.notation import parse
from tests import spectra

OMEGA = 2 * np.pi * spectra.FREQUENCY_HZ
CIRCUITS = [
    *(f"{kind}1" for kind in KINDS),
    "R0-p(R1-p(R2-Wo1,C2,L3),CPE1)-p(Gs1,T1-La1)",
    " R_0 - p( R_1 , C_1 )",
]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("text", CIRCUITS)
def test_predictions_and_names_are_those_of_impedance_py(text):
    circuit = parse(text)
    for values in np.random.default_rng(0).uniform(0.2, 0.9, (3, len(circuit.names))):
        theirs = CustomCircuit(text, initial_guess=values.tolist())
        ours = impedance.evaluate(circuit.program, circuit.theta(values), OMEGA)[:, -1]
        assert ours == pytest.approx(theirs.predict(spectra.FREQUENCY_HZ), rel=1e-8)
    assert circuit.names == theirs.get_param_names()[0]


@pytest.mark.parametrize("text", CIRCUITS)
def test_derivatives_are_the_finite_differences(text):
    circuit = parse(text)
    theta = circuit.theta(np.random.default_rng(1).uniform(0.2, 0.9, len(circuit.names)))
    out = impedance.evaluate(circuit.program, theta, OMEGA)
    for k, step in enumerate(1e-6 * np.eye(len(theta))):
        up, down = (impedance.evaluate(circuit.program, theta + x, OMEGA)[:, -1] for x in (step, -step))
        assert np.abs(((up - down) / 2e-6 - out[:, k]) / out[:, -1]).max() < 1e-6


@pytest.mark.parametrize("fixed", [{}, {"CPE1_1": 0.85, "L0": 2e-7}])
def test_a_fit_converts_to_a_fitted_custom_circuit(fixed):
    fit = charkit.fit_circuit(spectra.measured(), spectra.CIRCUIT, fixed=fixed)
    theirs = fit.to_impedance()
    assert theirs.predict(spectra.FREQUENCY_HZ) == pytest.approx(fit.predict(spectra.FREQUENCY_HZ), rel=1e-9)
    assert theirs.conf_.tolist() == [one.sigma for one in fit.parameters.values() if one.sigma]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "an element or p"),
        ("R0-", "at its end"),
        ("R0-p(R1,C1", r"a '\)' is missing"),
        ("R0)", "character 3: this bracket closes none"),
        ("R0 C1", "a '-' is missing before 'C1'"),
        ("R0-p(R1)", "two branches"),
        ("R0-p(R0,C1)", "character 6: duplicate element name 'R0'"),
        ("R0-Q1", "unknown element 'Q'; choose from: R, C"),
        ("R-C1", "needs a number"),
        ("print(1)", "unknown element 'print'"),
        ("p(" * 2000, "nested"),
    ],
)
def test_a_malformed_circuit_is_refused_with_its_cause(text, cause):
    with pytest.raises(charkit.InputError, match=cause):
        charkit.fit_circuit(spectra.measured(), text)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.lists(st.sampled_from(["R0", "C1", "CPE2", "W3", "-", ",", "p(", ")", " ", "é", "_"]), max_size=9))
def test_any_text_is_refused_or_reads_back_the_same(tokens):
    try:
        circuit = parse("".join(tokens))
    except charkit.InputError:
        return
    assert circuit.text == "".join(tokens).replace(" ", "")
