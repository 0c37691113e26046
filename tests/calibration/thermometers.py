"""Thermometers whose true curve is known, written from the scales' equations and not from the fitting code."""

import json
import math
from pathlib import Path

import numpy as np

from procedures.calibration import Observation, fit, ranges_for
from procedures.points import POINTS, Scale, Sensor
from procedures.scales import ipts68, its90, type_s
from procedures.scales.assigned import assigned_k
from procedures.scales.differences import convert_k

EXAMPLES = json.loads((Path(__file__).parents[1] / "data" / "examples.json").read_text(encoding="utf-8"))["fit"]
ALL_RANGES = [each for scale in Scale for each in ranges_for(scale)]
R_TPW_OHM = 25.4


def at_assigned(point, scale):
    return assigned_k(POINTS[point], scale)


def observations_of(example, **changed):
    readings = example["resistance_ohm"] | {point.replace("_", "-"): value for point, value in changed.items()}
    return [Observation(point, reading) for point, reading in readings.items() if reading is not None]


def ipts68_warm_w(temperature_k, alpha, delta):
    """Eq. 11 and 12a, by plain iteration."""
    t = t_prime = temperature_k - 273.15
    for _ in range(20):
        x = t_prime / 100
        t_prime = t - 0.045 * x * (x - 1) * (t_prime / 419.58 - 1) * (t_prime / 630.74 - 1)
    return 1 + alpha * (t_prime - delta * (t_prime / 100) * (t_prime / 100 - 1))


def true_reading(sensor, scale, temperature_k, impurity=1e-4, bend=0.0):
    """`impurity` lowers |W − 1| by that part. `bend` adds what no proportion describes."""
    if sensor is Sensor.THERMOCOUPLE:
        t90_k = convert_k(temperature_k, scale, Scale.ITS90)
        return type_s.emf_uv(t90_k) * (1 - impurity) + 1e5 * bend * math.sin(t90_k / 300)
    if scale is Scale.ITS90:
        w = its90.reference_w(temperature_k) if temperature_k != 273.16 else 1.0
    elif temperature_k < 273.15:
        w = ipts68.reference_w(temperature_k)
    else:
        w = ipts68_warm_w(temperature_k, ipts68.STANDARD_ALPHA, ipts68.STANDARD_DELTA)
    return R_TPW_OHM * (w - impurity * (w - 1) + bend * (w - 1) ** 2)


def fitted(chosen, impurity=1e-4, bend=5e-6, offsets_k=None):
    """A fit over the range, with each point `offsets_k` from its assigned value."""
    observations = []
    for point, *_ in chosen.needs:
        temperature_k = at_assigned(point, chosen.scale) + (offsets_k or {}).get(point, 0.0)
        reading = true_reading(chosen.sensor, chosen.scale, temperature_k, impurity, bend)
        observations.append(Observation(point, reading, temperature_k))
    return fit(observations, chosen.scale, chosen, chosen.sensor)


def across(converter, count=2001):
    return np.geomspace(converter.low_k, converter.high_k, count)
