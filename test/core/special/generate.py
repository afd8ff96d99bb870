"""Writes values.json with mpmath: python3 generate.py [samples per function] > values.json

A row is [arguments..., value, scale]. The scale is |f| + |x f'(x)|: one rounding of the argument x moves the value by
that many roundings, so errors are measured against it.
"""
import json
import random
import sys

import mpmath as mp

SAMPLES = int(sys.argv[1]) if len(sys.argv) > 1 else 60
random.seed(1)
mp.mp.dps = 40


def spread(low, high):
    return float("%.4g" % (low * (high / low) ** random.random()))


def signed(low, high):
    return random.choice([-1, 1]) * spread(low, high)


def ml(a, b, z, k):
    """The defining series, with enough digits to survive its cancellation; far out, the algebraic expansion."""
    a, b, z = mp.mpf(a), mp.mpf(b), mp.mpf(z)
    radius = abs(z) ** (1 / a)
    if radius > 200 and z < 0 and a < 1:
        return -mp.fsum(mp.ff(-j, k) * z ** (-j - k) * mp.rgamma(b - a * j) for j in range(1, int(60 / a)))
    with mp.workdps(35 + int(radius)):
        total, j = mp.mpf(0), k
        while True:
            term = mp.ff(j, k) * z ** (j - k) * mp.rgamma(a * j + b)
            total += term
            if a * j + b > radius + 2 and abs(term) < abs(total) * mp.mpf(10) ** -25:
                return total
            j += 1


def ml_arguments():
    a = random.choice([0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 1, 1, 1.01, 1.5, 1.9, 2, 2, 3, spread(0.2, 2), spread(2, 12)])
    b = random.choice([1, 1, 2, a, a + 1, signed(0.1, 4), spread(0.1, 4), spread(3, 30), random.randint(-3, 5)])
    sign = random.choice([-1, -1, 1])
    far = sign < 0 and a < 1 and random.random() < 0.2
    radius = spread(300, 1e9) if far else spread(0.1, 40 if a < 0.3 else 150)
    return [a, b, sign * float("%.4g" % radius**a), random.choice([0, 0, 0, 0, 1, 1, 2, 3, 4])]


def bessel_arguments():
    order = random.choice([0, 1, random.randint(-30, 30), signed(0.1, 5), signed(1, 60), spread(50, 300)])
    x = random.choice([spread(0.01, 30), spread(2, 100), spread(20, 3000)])
    return [order, -x if order == int(order) and random.random() < 0.3 else x]


def airy(f, n):
    return (
        lambda: [random.choice([signed(0.01, 12), signed(5, 90)])],
        lambda x: f(x, n),
        lambda x: x * x * f(x) if n else x * f(x, 1),
    )


# Arguments, the function, and x f'(x); the latter is left out where the result must be good to a few ulp regardless.
FUNCTIONS = {
    "gamma": (lambda: [signed(0.01, 170) + 2**-20], mp.gamma, lambda x: 0),
    "polygamma": (
        lambda: [random.randint(0, 5), signed(0.01, 200) + 2**-20],
        mp.psi,
        lambda n, x: x * mp.psi(n + 1, x),
    ),
    "erf": (lambda: [signed(0.01, 7)], mp.erf, lambda x: 0),
    "erfc": (lambda: [signed(0.1, 26)], mp.erfc, lambda x: 0),
    "besselj": (bessel_arguments, mp.besselj, lambda n, x: x * mp.besselj(n, x, 1)),
    "airyai": airy(mp.airyai, 0),
    "airybi": airy(mp.airybi, 0),
    "airyaiPrime": airy(mp.airyai, 1),
    "airybiPrime": airy(mp.airybi, 1),
    "ml": (ml_arguments, ml, lambda a, b, z, k: z * ml(a, b, z, k + 1)),
}

table = {}
for name, (draw, function, sensitivity) in FUNCTIONS.items():
    table[name] = []
    while len(table[name]) < SAMPLES * {"ml": 8, "besselj": 3}.get(name, 1):
        arguments = draw()
        value = mp.re(function(*arguments))
        if 1e-290 < abs(value) < 1e290:
            scale = float("%.2g" % (abs(value) + abs(sensitivity(*arguments))))
            table[name].append([*arguments, float(value), scale])
json.dump(table, sys.stdout)
