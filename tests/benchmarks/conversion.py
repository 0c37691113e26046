"""A million resistances to temperature, against one `numpy.polyval` of degree 20 on the same array.

The resistances are random and even over the whole range, so no look-up gains from order. Each run starts from the
coefficients, so it pays for building the converter. Each figure is the least processor time of five runs.
"""

import time

import numpy as np

from procedures.calibration import fit, from_coefficients
from tests.benchmarks.figure import Figure
from tests.calibration.thermometers import EXAMPLES, observations_of


def least_time_s(work):
    times_s = []
    for _ in range(5):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def ratio_to_polyval(example):
    rng = np.random.default_rng(1)
    fitted = fit(observations_of(example), example["scale"]).converter
    ohms = rng.uniform(fitted.reading(fitted.low_k), fitted.reading(fitted.high_k), 1_000_000)
    degree_20 = rng.normal(size=21)
    ours_s = least_time_s(
        lambda: from_coefficients(example["scale"], fitted.range, fitted.coefficients).temperature_k(ohms)
    )
    return Figure(
        fitted.range.name, ours_s / least_time_s(lambda: np.polyval(degree_20, ohms)), "× polyval", at_most=20
    )


def measure():
    return [ratio_to_polyval(example) for example in EXAMPLES]
