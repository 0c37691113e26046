"""Curves in kelvin from the point, for tests that need one of a certain shape."""

import numpy as np

from procedures.limits import Limits
from procedures.plateau import Expectation
from procedures.points import PlateauKind
from tests.plateau.heat_balance import Cell, correlated_noise, run_cell

LIMITS = Limits(0.1e-3, 1800)
FREEZE = Expectation(PlateauKind.FREEZE, 1.0, LIMITS, 0.0, 0.3)
MELT = Expectation(PlateauKind.MELT, 1.0, LIMITS, 0.0, 1.0)
STEADY = Expectation(PlateauKind.STEADY, 1.0, Limits(0.1e-3, 600), 0.0, 0.1)
CELL = Cell(lag_s=300, latent_k=36, impurity_k=0.05e-3, supercool_k=0.3, sensor_lag_s=20)
COOLING = [(0, 3), (1500, 3), (1500, -1.5), (12000, -1.5)]
WARMING = [(0, -1.5), (1500, -1.5), (900, 1.5), (12000, 1.5)]


def noise(count, sigma=3e-5, correlation=0.0, seed=1):
    return correlated_noise(np.random.default_rng(seed), count, sigma, correlation)


def logged(programme=COOLING, cell=CELL, interval_s=10.0, sigma=3e-5, seed=1):
    """Times, readings and the true plateaus."""
    curve = run_cell(cell, programme)
    times_s = np.arange(0, curve.elapsed_s[-1], interval_s)
    values = np.interp(times_s, curve.elapsed_s, curve.sensed_k) + noise(len(times_s), sigma, seed=seed)
    return times_s, values, curve.truths


def withdrawn(times_s, values, out_s, back_s, depth_k=200.0):
    """The thermometer is taken out, cools in the room, and is put back."""
    cooled = 1 - np.exp(-np.clip(times_s - out_s, 0, back_s - out_s) / 100)
    return values - depth_k * cooled * np.exp(-np.maximum(times_s - back_s, 0) / 20)


def week(interval_s=1.0, days=7):
    """A melt and a freeze every day."""
    day = [(20000, 3), (1500, -1.5), (40000, -1.5), (900, 3), (24000, 3)]
    curve = run_cell(CELL, [(0, 3), *day])
    times_s = np.arange(0, days * 86400, interval_s)
    values = np.interp(times_s % 86400, curve.elapsed_s, curve.sensed_k) + noise(len(times_s), 5e-5, 0.5)
    return times_s, values, curve.truths
