"""How often 2σ holds the truth on simulated spectra, and what the checks and the choice of circuit find.

Usage: python benchmarks/impedance_sigma.py [--trials N]

The spectra come from impedance.py's own elements, with new values and new noise in each trial.
"""

import argparse
import warnings

import numpy as np
from impedance.models.circuits import CustomCircuit

import charkit

FREQUENCY_HZ = np.geomspace(6e3, 1.5e-3, 54)
CIRCUITS = {
    "L0-R0-p(R1,CPE1)-p(R2,CPE2)-W1": [2.5e-7, 0.02, 0.006, 0.6, 0.8, 0.015, 8.0, 0.85, 0.003],
    "R0-p(R1,C1)-p(R2-Wo1,C2)": [0.016, 0.009, 0.2, 0.012, 0.05, 100.0, 5.0],
    "R0-p(R1,CPE1)-W1": [0.4, 0.6, 0.02, 0.75, 0.05],
}


def white(random: np.random.Generator, count: int) -> np.ndarray:
    return random.normal(size=count) + 1j * random.normal(size=count)


def wandering(random: np.random.Generator, count: int) -> np.ndarray:
    """Neighbours correlate by 0.7."""
    steps = white(random, count)
    for k in range(1, count):
        steps[k] = 0.7 * steps[k - 1] + np.sqrt(1 - 0.7**2) * steps[k]
    return steps


def smooth(random: np.random.Generator, count: int) -> np.ndarray:
    """Like a misfit: bumps about half a decade wide, with a little noise on top."""
    window = np.hanning(9)
    bumps = np.convolve(white(random, count + 8), window / np.linalg.norm(window), "valid")
    return bumps + 0.1 * white(random, count)


NOISES = {
    "white, 0.5 % of |Z|": lambda random, z: 0.005 * np.abs(z) * white(random, len(z)),
    "white, 2 % of |Z|": lambda random, z: 0.02 * np.abs(z) * white(random, len(z)),
    "white, constant in Ω": lambda random, z: 0.005 * np.abs(z).mean() * white(random, len(z)),
    "correlated": lambda random, z: 0.005 * np.abs(z) * wandering(random, len(z)),
    "smooth": lambda random, z: 0.005 * np.abs(z) * smooth(random, len(z)),
}


def draw(circuit: str, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    model = CustomCircuit(circuit, initial_guess=CIRCUITS[circuit])
    exponents = np.array([unit == "" for unit in model.get_param_names()[1]])
    truth = CIRCUITS[circuit] * np.exp(random.uniform(-1, 1, len(exponents)) * np.where(exponents, 0.05, 0.3))
    model.parameters_ = truth
    return truth, model.predict(FREQUENCY_HZ)


def coverage(trials: int) -> None:
    print(f"{'':34}{'':22} inside 2σ, %: all  least  most | textbook σ")
    for circuit in CIRCUITS:
        for name, noise in NOISES.items():
            random, inside, plain = np.random.default_rng(0), [], []
            for _ in range(trials):
                truth, z = draw(circuit, random)
                fit = charkit.fit_circuit(charkit.Spectrum(FREQUENCY_HZ, z + noise(random, z)), circuit)
                value, sigma, _ = np.array(list(fit.parameters.values())).T
                inside.append(np.abs(value - truth) <= 2 * sigma)
                plain.append(np.abs(value - truth) <= 2 * sigma / fit.sigma_inflation)
            each = 100 * np.mean(inside, axis=0)
            shares = f"{each.mean():18.1f} {each.min():6.1f} {each.max():5.1f} | {100 * np.mean(plain):6.1f}"
            print(f"{circuit:34}{name:22}{shares}", flush=True)


def checks(trials: int) -> None:
    """The drifting cell's arcs and tail grow with the time that a sweep from the top takes."""
    elapsed = np.cumsum(3 / FREQUENCY_HZ + 5)
    found: dict[str, list[bool]] = {}
    for circuit in CIRCUITS:
        random = np.random.default_rng(1)
        for _ in range(trials):
            _, z = draw(circuit, random)
            noisy = z + 0.002 * np.abs(z) * white(random, len(z))
            k, spoilt = random.integers(len(z)), noisy.copy()
            spoilt[k] += 0.05 * abs(z[k]) * np.exp(2j * np.pi * random.random())
            drifting = noisy + 0.3 * (z - z.real.min()) * -np.expm1(-5 * elapsed / elapsed[-1])
            sound, bad, drifted = (
                charkit.check_spectrum(charkit.Spectrum(FREQUENCY_HZ, one))
                for one in (noisy, spoilt, drifting)
            )
            found.setdefault("false alarms", []).append(not sound.passed)
            named = list(bad.frequency_hz[bad.bad]) == [FREQUENCY_HZ[k]]
            found.setdefault("a point 5 % off is named", []).append(named)
            found.setdefault("a drift of 30 % is seen", []).append(not drifted.passed)
    print("\nKramers-Kronig check, at 0.2 % noise")
    for name, outcomes in found.items():
        print(f"  {name}: {100 * np.mean(outcomes):.1f} % of {len(outcomes)}")


def choices(trials: int) -> None:
    print("\nThe circuit that is chosen, at 0.2 % noise")
    for circuit in list(CIRCUITS)[::2]:
        random, right = np.random.default_rng(2), 0
        for _ in range(trials):
            _, z = draw(circuit, random)
            spectrum = charkit.Spectrum(FREQUENCY_HZ, z + 0.002 * np.abs(z) * white(random, len(z)))
            right += charkit.fit_circuit(spectrum).circuit == circuit
        print(f"  {circuit}: the true one in {right} of {trials}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=400)
    count = parser.parse_args().trials
    warnings.simplefilter("ignore")
    coverage(count)
    checks(count)
    choices(max(count // 10, 1))
