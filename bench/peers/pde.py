"""Poisson's and Burgers' equations by second-order differences in SciPy, on the coarsest grid that reaches an error."""

import time

import numpy as np
from peer import missing, reply, request

try:
    from scipy import sparse
    from scipy.integrate import solve_ivp
    from scipy.sparse.linalg import spsolve
except ImportError:
    missing("apt-get install python3-scipy")


def poisson(n):
    """The five-point solve for u = sin(pi x) sin(pi y) + exp(x) sin(y)."""
    x = np.linspace(0, 1, n + 1)
    bump = np.outer(np.sin(np.pi * x), np.sin(np.pi * x))
    exact = bump + np.outer(np.exp(x), np.sin(x))
    edge = exact.copy()
    edge[1:-1, 1:-1] = 0
    rhs = -2 * np.pi**2 * bump[1:-1, 1:-1] / n**2 - (edge[2:, 1:-1] + edge[:-2, 1:-1] + edge[1:-1, 2:] + edge[1:-1, :-2])
    second = sparse.diags([1, -2, 1], [-1, 0, 1], shape=(n - 1, n - 1))
    u = spsolve(sparse.kronsum(second, second, format="csc"), rhs.ravel(), permc_spec="MMD_AT_PLUS_A")
    return np.abs(u - exact[1:-1, 1:-1].ravel()).max() / np.abs(exact).max()


def burgers(n):
    """The method of lines for Wood's (2006) solution, with BDF and a sparse Jacobian."""
    nu = 0.05
    x = np.linspace(0, 1, n + 1)[1:-1]

    def exact(t):
        decay = np.exp(-np.pi**2 * nu * t)
        return 2 * nu * np.pi * decay * np.sin(np.pi * x) / (1.2 + decay * np.cos(np.pi * x))

    first = sparse.diags([-n / 2, n / 2], [-1, 1], shape=(n - 1, n - 1), format="csc")
    second = sparse.diags([1, -2, 1], [-1, 0, 1], shape=(n - 1, n - 1), format="csc") * (nu * n * n)
    times = np.linspace(0, 1, 21)
    run = solve_ivp(
        lambda _, u: second @ u - u * (first @ u),
        (0, 1),
        exact(0),
        method="BDF",
        jac=lambda _, u: second - sparse.diags(u) @ first - sparse.diags(first @ u),
        t_eval=times,
        rtol=given["error"] / 4,
        atol=given["error"] / 40,
    )
    return max(np.abs(u - exact(t)).max() for t, u in zip(times, run.y.T)) / exact(0).max()


given = request()
work = {"poisson": poisson, "burgers": burgers}[given["problem"]]
n = int(100 * (work(100) / given["error"]) ** 0.5 * 1.05)
for _ in range(4):
    start = time.perf_counter()
    error = work(n)
    seconds = time.perf_counter() - start
    if error <= given["error"]:
        break
    n = int(1.2 * n)
reply({"milliseconds": 1000 * seconds, "error": error, "intervals": n})
