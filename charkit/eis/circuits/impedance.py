"""A circuit's impedance with exact derivatives, and the loops that call it many times.

A program has a row for each node, parts first: its code, the range of its parameters, its number of parts.
"""

import cmath
import math

import numpy as np

from charkit.eis.circuits import elements
from charkit.model.arrays import Floats, Ints
from charkit.model.compiled import kernel, part
from charkit.model.data.spectrum import Complexes
from charkit.optimize.levenberg_marquardt import gain_small, iteration, solve_small

_SIZE_SWEEPS = 100  # of Gauss-Seidel, which is enough for starting values


@part
def _element(
    code: int, k: int, theta: Floats, value: Floats, w: float, log_w: float, d: Complexes
) -> complex:
    """Z of the element whose parameters start at k. Its derivatives by θ go into `d`."""
    s, log_s, a = complex(0.0, w), complex(log_w, math.pi / 2), value[k]
    if code == elements.R:
        z = d[k] = complex(a, 0.0)
    elif code == elements.C:
        z = complex(0.0, -1.0 / (a * w))
        d[k] = -z
    elif code == elements.L:
        z = d[k] = a * s
    elif code == elements.W:
        z = d[k] = complex(1.0, -1.0) * (a / math.sqrt(w))
    elif code == elements.CPE:
        z = cmath.exp(-theta[k] - theta[k + 1] * log_s)
        d[k], d[k + 1] = -z, -z * log_s
    elif code == elements.LA:
        z = cmath.exp(theta[k + 1] * (theta[k] + log_s))
        d[k], d[k + 1] = theta[k + 1] * z, z * (theta[k] + log_s)
    elif code == elements.K:
        z = d[k] = a * _inverse(1.0 + s * value[k + 1])
        d[k + 1] = z * (z * (1.0 / a) - 1.0)
    elif code == elements.ZARC:
        z = d[k] = a * _inverse(1.0 + cmath.exp(theta[k + 2] * (theta[k + 1] + log_s)))
        h = z * (z * (1.0 / a) - 1.0)
        d[k + 1], d[k + 2] = theta[k + 2] * h, h * (theta[k + 1] + log_s)
    elif code == elements.WS:
        x = cmath.sqrt(s * value[k + 1])
        tanh = cmath.tanh(x)
        z = d[k] = a * tanh * _inverse(x)
        d[k + 1] = 0.5 * (a * (1.0 - tanh * tanh) - z)
    elif code in (elements.WO, elements.TLMQ):
        log_rest = log_s if code == elements.WO else theta[k] + theta[k + 2] * log_s
        x = cmath.exp(0.5 * (theta[k + 1] + log_rest))
        coth = _inverse(cmath.tanh(x))
        z = d[k] = a * coth * _inverse(x)
        d[k + 1] = h = 0.5 * (a * (1.0 - coth * coth) - z)
        if code == elements.TLMQ:
            d[k], d[k + 2] = z + h, h * log_s
    elif code in (elements.G, elements.GS):
        x = cmath.sqrt(1.0 + s * value[k + 1])
        coth, h = complex(1.0, 0.0), complex(0.0, 0.0)
        if code == elements.GS:
            coth = _inverse(cmath.tanh(value[k + 2] * x))
            d[k + 2] = h = a * value[k + 2] * (1.0 - coth * coth)
        z = d[k] = a * coth * _inverse(x)
        d[k + 1] = 0.5 * (h - z) * s * value[k + 1] * _inverse(x * x)
    else:
        x = cmath.sqrt(value[k + 2] + s * value[k + 3])
        coth = _inverse(cmath.tanh(x))
        csch = cmath.exp(-x) * (1.0 + coth)
        d[k], d[k + 1] = a * coth * _inverse(x), value[k + 1] * csch * _inverse(x)
        z = d[k] + d[k + 1]
        h = -0.5 * (z + csch * (a * csch + value[k + 1] * coth)) * _inverse(x * x)
        d[k + 2], d[k + 3] = h * value[k + 2], h * s * value[k + 3]
    return z


@part
def _inverse(z: complex) -> complex:
    """numba's complex division raises at zero."""
    scale = 1.0 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@kernel
def evaluate(program: Ints, theta: Floats, omega: Floats) -> Complexes:
    """A row for each frequency: the derivatives of Z by θ, then Z."""
    out = np.empty((len(omega), len(theta) + 1), np.complex128)
    stack, rows = np.empty(len(program), np.complex128), np.empty(len(program), np.int64)
    value = np.exp(theta)
    for n in range(len(omega)):
        d, top, log_w = out[n], 0, math.log(omega[n])
        for row in range(len(program)):
            code, parts = program[row, 0], program[row, 3]
            top -= parts
            z = complex(0.0, 0.0)
            if parts == 0:
                z = _element(code, program[row, 1], theta, value, omega[n], log_w, d)
            for j in range(top, top + parts):
                z += stack[j] if code == elements.SERIES else _inverse(stack[j])
            if code == elements.PARALLEL:
                z = _inverse(z)
                for j in range(top, top + parts):
                    share = z * _inverse(stack[j])
                    for k in range(program[rows[j], 1], program[rows[j], 2]):
                        d[k] *= share * share
            stack[top], rows[top] = z, row
            top += 1
        d[-1] = stack[0]
    return out


@kernel
def gram_at(
    theta: Floats, program: Ints, omega: Floats, z: Complexes, weight: Floats, prior: Floats
) -> Floats:
    """[J r]ᵀ[J r]. Each row of `prior` is one more residual: its last entry, plus the others times θ."""
    out, size = evaluate(program, theta, omega), len(theta) + 1
    rows = np.empty((len(prior) + 2 * len(omega), size))
    for n in range(len(omega)):
        out[n, -1] -= z[n]
        for i in range(size):
            rows[2 * n, i], rows[2 * n + 1, i] = weight[n] * out[n, i].real, weight[n] * out[n, i].imag
    for n in range(len(prior)):
        rows[-1 - n, -1] = prior[n, -1]
        for i in range(len(theta)):
            rows[-1 - n, i] = prior[n, i]
            rows[-1 - n, -1] += prior[n, i] * theta[i]
    return np.dot(rows.T, rows)


iterate = kernel(iteration(gram_at, solve_small, gain_small))


@kernel
def term_sizes(
    program: Ints,
    thetas: Floats,
    omega: Floats,
    z: Complexes,
    weight: Floats,
    growth: Floats,
    terms: Ints,
    min_share: float,
) -> Floats:
    """For each θ, the factors on the circuit's terms in series that fit best, as logarithms.

    A term grows when θ moves along `growth`; `terms` gives the term of each parameter. No term falls
    below the share `min_share` of |Z| where it matters most.
    """
    count = terms[-1] + 1
    sizes, basis = np.empty((len(thetas), count)), np.empty(count + 1, np.complex128)
    for s in range(len(thetas)):
        out = evaluate(program, thetas[s], omega)
        gram, peak, factor = np.zeros((count, count + 1)), np.zeros(count), np.zeros(count)
        for n in range(len(omega)):
            for i in range(count):
                basis[i] = 0.0
            for k in range(len(terms)):
                basis[terms[k]] += out[n, k] * growth[s, k]
            basis[count] = z[n]
            for i in range(count):
                square = basis[i].real ** 2 + basis[i].imag ** 2
                peak[i] = max(peak[i], square / (z[n].real ** 2 + z[n].imag ** 2))
                for j in range(count + 1):
                    product = basis[i].real * basis[j].real + basis[i].imag * basis[j].imag
                    gram[i, j] += product * weight[n] ** 2
        for _ in range(_SIZE_SWEEPS):
            for i in range(count):
                remainder = gram[i, count]
                for j in range(count):
                    remainder -= gram[i, j] * factor[j]
                factor[i] = max(factor[i] + remainder / gram[i, i], min_share / math.sqrt(peak[i]))
        for i in range(count):
            sizes[s, i] = math.log(factor[i])
    return sizes
