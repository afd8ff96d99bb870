"""The matrix product or LU of the OpenBLAS kernel that OPENBLAS_CORETYPE names."""

import ctypes
import os

import numpy as np
import scipy.linalg
from peer import data, milliseconds, missing, reply, request, sample


def running_kernel():
    """NumPy also runs on the reference BLAS, which would flatter us, so ask the loaded library itself."""
    if not os.path.exists("/proc/self/maps"):
        return None
    with open("/proc/self/maps") as maps:
        paths = {line.split()[-1] for line in maps if "openblas" in line}
    for path in paths:
        for name in ("openblas_get_corename", "openblas_get_corename64_", "scipy_openblas_get_corename64_"):
            if function := getattr(ctypes.CDLL(path), name, None):
                function.restype = ctypes.c_char_p
                return function().decode().lower()
    return None


if running_kernel() != os.environ["OPENBLAS_CORETYPE"].lower():
    missing("apt-get install libopenblas0-pthread, on x86-64 Linux")

given = request()
n = given["n"]
a = data(n * n, 1).reshape(n, n)
if given["work"] == "matmul":
    b = data(n * n, 2).reshape(n, n)
    reply({"milliseconds": milliseconds(lambda: a @ b), "sample": sample(a @ b)})
else:
    # In LAPACK's own layout, so that it pays for no transposition.
    a, rhs = np.asfortranarray(a), data(n, 2)

    def solve():
        return scipy.linalg.lu_solve(scipy.linalg.lu_factor(a, check_finite=False), rhs, check_finite=False)

    reply({"milliseconds": milliseconds(solve), "sample": sample(solve())})
