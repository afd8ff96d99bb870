"""The Cash-Mazzia problems for SciPy's solve_bvp: vectorised, with exact Jacobians, from the guesses that we get."""

import warnings

import numpy as np
import scipy
from numpy import cos, cosh, exp, pi, sin, sinh, tan
from peer import milliseconds, reply, request
from scipy.integrate import solve_bvp

MAX_NODES = 30000


def system(interval, rates, slopes, fixed, guess):
    """`slopes` maps (row, column) to an entry of the Jacobian; `fixed` lists conditions as (end, component, value)."""
    size = len(fixed)
    ends, components, values = (np.array(column) for column in zip(*fixed))
    selectors = np.zeros((2, size, size))
    selectors[ends, np.arange(size), components] = 1

    def jacobian(x, u):
        matrix = np.zeros((size, size, x.size))
        for place, entry in slopes(x, *u).items():
            matrix[place] = entry
        return matrix

    def run(tol):
        x = np.linspace(*interval, 11)
        return solve_bvp(
            lambda x, u: np.array(rates(x, *u)),
            lambda left, right: selectors[0] @ left + selectors[1] @ right - values,
            x,
            np.array([row + 0 * x for row in guess(x)]),
            fun_jac=jacobian,
            bc_jac=lambda left, right: selectors,
            tol=tol,
            max_nodes=MAX_NODES,
        )

    return run


def second_order(a, b, left, right, rate, partials):
    """y'' = rate(x, y, p) with p = y', from the straight line between the end values."""
    slope = (right - left) / (b - a)
    return system(
        (a, b),
        lambda x, y, p: (p, rate(x, y, p)),
        lambda x, y, p: dict(zip([(0, 1), (1, 0), (1, 1)], (1, *partials(x, y, p)))),
        [(0, 0, left), (1, 0, right)],
        lambda x: (left + slope * (x - a), slope),
    )


def linear(a, b, left, right, of_y, of_p=lambda x: 0, source=lambda x: 0):
    return second_order(
        a, b, left, right, lambda x, y, p: of_y(x) * y + of_p(x) * p + source(x), lambda x, y, p: (of_y(x), of_p(x))
    )


def problem(name, eps=None, mu=None, **_):
    """The solver for a problem, and the component that holds each unknown."""
    if name == "t31":
        return system(
            (0, 1),
            lambda x, y, a, m, q: (sin(a), m, -q / eps, ((y - 1) * cos(a) - m * (1 / cos(a) + eps * q * tan(a))) / eps),
            lambda x, y, a, m, q: {
                (0, 1): cos(a),
                (1, 2): 1,
                (2, 3): -1 / eps,
                (3, 0): cos(a) / eps,
                (3, 1): ((1 - y) * sin(a) - m * (sin(a) + eps * q) / cos(a) ** 2) / eps,
                (3, 2): -(1 / cos(a) + eps * q * tan(a)) / eps,
                (3, 3): -m * tan(a),
            },
            [(0, 0, 0), (1, 0, 0), (0, 2, 0), (1, 2, 0)],
            lambda x: (0, 0, 0, 0),
        ), {"y": 0, "theta": 1, "M": 2, "Q": 3}
    if name == "t33":
        return system(
            (0, 1),
            lambda x, y, p, z, z1, z2, z3: (p, (y * z1 - z * p) / eps, z1, z2, z3, -(z * z3 + y * p) / eps),
            lambda x, y, p, z, z1, z2, z3: {
                **{(i, i + 1): 1 for i in (0, 2, 3, 4)},
                **{(1, j): entry / eps for j, entry in enumerate((z1, -z, -p, y))},
                **{(5, j): -entry / eps for j, entry in zip((0, 1, 2, 5), (p, y, z3, z))},
            },
            [(0, 0, -1), (1, 0, 1), (0, 2, 0), (0, 3, 0), (1, 2, 0), (1, 3, 0)],
            lambda x: (2 * x - 1, 2, 0, 0, 0, 0),
        ), {"y": 0, "z": 2}

    def forced(left, right, drift):
        def source(x):
            return -((1 + eps * pi**2) * cos(pi * x) + drift(x) * pi * sin(pi * x)) / eps

        return linear(-1, 1, left, right, lambda x: 1 / eps, lambda x: -drift(x) / eps, source)

    def undrifted(left, right):
        return linear(-1, 1, left, right, lambda x: 1 / eps, source=lambda x: -(1 / eps + pi**2) * cos(pi * x))

    def shock(left, right):
        return second_order(0, 1, left, right, lambda x, y, p: y * (1 - p) / eps, lambda x, y, p: ((1 - p) / eps, -y / eps))

    return {
        "t01": lambda: linear(0, 1, 1, 0, lambda x: 1 / eps),
        "t03": lambda: forced(-1, -1, lambda x: 2 + cos(pi * x)),
        "t05": lambda: forced(-1, -1, lambda x: -x),
        "t07": lambda: forced(-1, 1, lambda x: x),
        "t09": lambda: linear(
            -1, 1, 1 / (1 + eps), 1 / (1 + eps), lambda x: -2 / (eps + x * x), lambda x: -4 * x / (eps + x * x)
        ),
        "t11": lambda: undrifted(-1, -1),
        "t13": lambda: undrifted(0, -1 + exp(-2 / eps**0.5)),
        "t15": lambda: linear(-1, 1, 1, 1, lambda x: x / eps),
        "t17": lambda: linear(
            -0.1, 0.1, -0.1 / (eps + 0.01) ** 0.5, 0.1 / (eps + 0.01) ** 0.5, lambda x: -3 * eps / (eps + x * x) ** 2
        ),
        "t19": lambda: second_order(
            0, 1, 0, 0,
            lambda x, y, p: (pi / 2 * sin(pi * x / 2) * exp(2 * y) - exp(y) * p) / eps,
            lambda x, y, p: ((pi * sin(pi * x / 2) * exp(2 * y) - exp(y) * p) / eps, -exp(y) / eps),
        ),
        "t21": lambda: second_order(
            0, 1, 1, exp(-1 / eps**0.5),
            lambda x, y, p: (y + y * y - exp(-2 * x / eps**0.5)) / eps,
            lambda x, y, p: ((1 + 2 * y) / eps, 0),
        ),
        "t23": lambda: second_order(
            0, 1, 0, 1, lambda x, y, p: mu * sinh(mu * y), lambda x, y, p: (mu * mu * cosh(mu * y), 0)
        ),
        "t25": lambda: shock(-1 / 3, 1 / 3),
        "t27": lambda: shock(1, 1 / 3),
        "t29": lambda: shock(0, 1.5),
    }[name](), {"y": 0}


def time_within(target, tolerances, name, parameters, truth):
    """The time at the loosest tolerance whose true error is within the target, or None."""
    run, components = problem(name, **parameters)
    for tol in tolerances:
        result = run(tol)
        found = result.sol(truth["points"])
        errors = [np.max(abs(found[components[key]] - wanted)) / np.max(np.abs(wanted)) for key, wanted in truth["values"].items()]
        if np.max(errors) <= target:
            return milliseconds(lambda: run(tol), budget=0.1)
        if not result.success:
            return None
    return None


warnings.simplefilter("ignore")
asked = request()
times = [time_within(asked["target"], asked["tolerances"], **case) for case in asked["cases"]]
reply({"version": scipy.__version__, "times": times})
