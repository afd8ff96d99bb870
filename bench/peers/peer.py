"""What a Python peer of the benchmark needs. It reads one JSON request and prints one JSON reply."""

import json
import statistics
import sys
import time

import numpy as np


def request():
    return json.load(sys.stdin)


def reply(value):
    json.dump(value, sys.stdout)


def missing(how_to_install):
    print(how_to_install, file=sys.stderr)
    sys.exit(3)


def milliseconds(work, budget=0.3, calls=3):
    """The median time of a call, after a warm-up, as `time` in harness.ts measures it."""
    work()
    times = []
    while len(times) < calls or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


def data(length, seed=1):
    mixed = np.arange(1, length + 1, dtype=np.uint32) * np.uint32(0x9E3779B1 + 2 * seed)
    return (mixed ^ (mixed >> np.uint32(15))) * np.uint32(0x85EBCA6B) / 2.0**32 - 0.5


def sample(values):
    flat = np.ravel(values)
    return flat[:: 2 * (flat.size // 2000) + 1].tolist()
