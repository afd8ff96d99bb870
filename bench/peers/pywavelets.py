"""A full wavelet transform by PyWavelets."""

import numpy as np
import pywt
from peer import data, milliseconds, reply, request, sample

given = request()
signal = data(given["n"])


def transform():
    return pywt.wavedec(signal, given["wavelet"], mode="periodization")


reply({"milliseconds": milliseconds(transform), "sample": sample(np.concatenate(transform()))})
