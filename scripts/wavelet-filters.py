"""Computes the low-pass filters of ondelette/kernels to 100 digits, and writes src/bases/filter-table.json.

Needs mpmath. The constructions are those of Daubechies, Ten Lectures on Wavelets (1992), chapters 6 and 8.
Polynomials are lists of coefficients, lowest power first.
"""

import json
from pathlib import Path

from mpmath import binomial, fdot, fsum, lu_solve, matrix, mp, mpf, polyroots, sqrt

mp.dps = 100

# A symlet keeps one of each pair of reciprocal zeros, and the published ones follow no single rule. Each digit stands
# for a zero of the Daubechies polynomial, by increasing real part: 1 keeps the zero outside the unit circle.
SYMLET_CHOICES = {
    2: "0",
    3: "0",
    4: "01",
    5: "10",
    6: "101",
    7: "100",
    8: "0101",
    9: "0110",
    10: "10101",
    11: "01100",
    12: "101010",
    13: "001110",
    14: "0011010",
    15: "0011100",
    16: "10011010",
    17: "01110001",
    18: "101100101",
    19: "001011100",
    20: "1010011010",
}

SPLINE_ORDERS = {1: (1, 3, 5), 2: (2, 4, 6, 8), 3: (1, 3, 5, 7, 9)}
# Pairs of like length share the zeros: (analysis moments, synthesis moments, the zeros that go to synthesis).
SHARED_ZEROS = {"4.4": (4, 4, [0]), "5.5": (4, 6, [0]), "6.8": (8, 6, [1])}

COSINE_SQUARED = [mpf(1) / 4, mpf(1) / 2, mpf(1) / 4]
SINE_SQUARED = [-mpf(1) / 4, mpf(1) / 2, -mpf(1) / 4]


def multiply(*factors):
    result = [mpf(1)]
    for factor in factors:
        product = [0] * (len(result) + len(factor) - 1)
        for i, a in enumerate(result):
            for j, b in enumerate(factor):
                product[i + j] += a * b
        result = product
    return result


def normalised(polynomial):
    total = fsum(polynomial)
    return [float((sqrt(2) * value / total).real) for value in polynomial]


def daubechies_zeros(moments):
    """The zeros y of the Daubechies polynomial, grouped with their conjugates, by increasing real part."""
    if moments == 1:
        return []
    coefficients = [binomial(moments - 1 + k, k) for k in reversed(range(moments))]
    zeros = [y for y in polyroots(coefficients, maxsteps=500, extraprec=400) if y.imag >= 0]
    return [[y, y.conjugate()] if y.imag else [y] for y in sorted(zeros, key=lambda y: y.real)]


def orthogonal(moments, choices):
    factors = [[1, 1]] * moments
    for group, choice in zip(daubechies_zeros(moments), choices):
        for y in group:
            middle = 1 - 2 * y
            inside, outside = sorted((middle + sign * sqrt(middle**2 - 1) for sign in (1, -1)), key=abs)
            factors.append([-(outside if choice == "1" else inside), 1])
    return normalised(multiply(*factors))


def symmetric(moments, groups):
    factors = [[SINE_SQUARED[0], SINE_SQUARED[1] - y, SINE_SQUARED[2]] for group in groups for y in group]
    return normalised(multiply(*[[1, 1]] * moments, *factors))


def biorthogonal(analysis_moments, synthesis_moments, given_away):
    groups = daubechies_zeros((analysis_moments + synthesis_moments) // 2)
    kept = [group for i, group in enumerate(groups) if i not in given_away]
    return [symmetric(analysis_moments, kept), symmetric(synthesis_moments, [groups[i] for i in given_away])]


def coiflet(order):
    """Newton's method for the free part f of equation (8.2.3), from f = 0, so that the filter is orthogonal."""
    length, free = 6 * order, 2 * order
    cosines = multiply(*[COSINE_SQUARED] * order)
    h = [mpf(0)] * length
    for k in range(order):
        for i, value in enumerate(multiply(cosines, *[SINE_SQUARED] * k)):
            h[order - k + i] += binomial(order - 1 + k, k) * value
    shape = multiply(cosines, *[SINE_SQUARED] * order)
    directions = [[0] * j + shape + [0] * (free - 1 - j) for j in range(free)]
    # The conditions at the smaller shifts follow from the others.
    shifts = range(2 * order, length, 2)
    for _ in range(60):
        residual = [fdot(h[s:], h) for s in shifts]
        if max(map(abs, residual)) < mpf(10) ** -80:
            return normalised(h[::-1])
        jacobian = matrix([[fdot(d[s:], h) + fdot(h[s:], d) for d in directions] for s in shifts])
        step = lu_solve(jacobian, residual)
        h = [value - fdot(step, [d[i] for d in directions]) for i, value in enumerate(h)]
    raise ArithmeticError(f"coif{order} did not converge")


def table():
    """By name: the analysis filter of an orthogonal wavelet, or the analysis and synthesis filters of a pair."""
    filters = {f"db{n}": [orthogonal(n, "0" * n)] for n in range(1, 39)}
    filters |= {f"sym{n}": [orthogonal(n, choices)] for n, choices in SYMLET_CHOICES.items()}
    filters |= {f"coif{n}": [coiflet(n)] for n in range(1, 18)}
    for order, duals in SPLINE_ORDERS.items():
        filters |= {f"bior{order}.{dual}": biorthogonal(dual, order, []) for dual in duals}
    return filters | {f"bior{name}": biorthogonal(*recipe) for name, recipe in SHARED_ZEROS.items()}


if __name__ == "__main__":
    target = Path(__file__).parent.parent / "src/bases/filter-table.json"
    target.write_text(json.dumps(table()) + "\n")
