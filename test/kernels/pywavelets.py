"""Prints transforms computed by PyWavelets, as JSON. Without --all, the selection stored in pywavelets.json."""

import json
import sys
import warnings

import numpy as np
import pywt

warnings.simplefilter("ignore")  # Levels beyond the recommended depth are wanted here.
random = np.random.default_rng(1)
MODES = ["zero", "symmetric", "periodization"]


def plain(value):
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if value.ndim == 1:
        return value.tolist()
    return {"rows": value.shape[0], "cols": value.shape[1], "data": value.ravel().tolist()}


def case(wavelet, mode, shape, level):
    signal = random.integers(-9, 10, shape).astype(float)
    forward, inverse = (pywt.wavedec, pywt.waverec) if len(shape) == 1 else (pywt.wavedec2, pywt.waverec2)
    coefficients = forward(signal, wavelet, mode, level)
    # Without the approximation, so that the inverse is not merely the signal again.
    details = inverse([0 * coefficients[0], *coefficients[1:]], wavelet, mode)
    values = {"signal": plain(signal), "coefficients": plain(coefficients), "details": plain(details)}
    return {"wavelet": wavelet, "options": {"mode": mode} | ({} if level is None else {"level": level}), **values}


if "--all" in sys.argv:
    names = [name for name in pywt.wavelist(kind="discrete") if name != "dmey"]
    shapes = [((n,), 2) for n in (1, 2, 3, 4, 7, 10, 33)] + [((255,), None), ((9, 14), None)]
    cases = [case(name, mode, *shape) for name in names for mode in MODES for shape in shapes]
    shapes = [((n,), None) for n in (*range(1, 41), 9001)] + [((37, 22), 3), ((1, 5), 1), ((64, 64), None)]
    cases += [case(name, mode, *shape) for name in ("haar", "db3", "db4") for mode in MODES for shape in shapes]
else:
    selection = [("haar", (7,), None), ("db4", (29,), None), ("sym5", (3,), 1), ("coif1", (12,), None)]
    selection += [("bior2.4", (5,), 1), ("rbio3.1", (8,), None), ("db2", (3, 5), 1)]
    cases = [case(name, mode, shape, level) for name, shape, level in selection for mode in MODES]

json.dump(cases, sys.stdout)
