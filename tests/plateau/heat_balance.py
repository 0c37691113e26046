"""Simulated logs with a known truth, from a cell's heat balance. It shares no code or constant with the detector.

The cell exchanges heat with a furnace that follows a programme. Its state is its enthalpy, in kelvin: sensible heat
plus latent heat times the liquid fraction F. An impurity lowers the equilibrium by `impurity_k` / F. The thermometer
lags behind the cell. Readings then get correlated noise, spikes, gaps and an unsteady clock.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from procedures.plateau import Expectation, expect
from procedures.points import Scale

STEP_S = 2.0
R_TPW_OHM = 25.5
EDGE_S = 30


@dataclass(frozen=True)
class Truth:
    kind: str
    value: float
    span_s: tuple[float, float]  # the change of phase
    flat_s: tuple[float, float]  # within three tolerances of the value
    dip_k: float  # how far below the value the thermometer shows a supercool


@dataclass(frozen=True)
class Cell:
    lag_s: float  # behind the furnace
    latent_k: float
    impurity_k: float
    supercool_k: float
    sensor_lag_s: float


@dataclass
class Curve:
    """The noiseless thermometer, in kelvin from the pure substance's point."""

    elapsed_s: np.ndarray
    sensed_k: np.ndarray
    truths: list[Truth] = field(default_factory=list)


@dataclass(frozen=True)
class Trial:
    name: str
    point: str
    unit: str
    elapsed_s: np.ndarray
    values: np.ndarray
    truths: list[Truth]
    tolerance: float
    expectation: Expectation


def run_cell(cell, programme, tolerance_k=1e-4, ripple_k=0.0):
    """`programme` lists (seconds, furnace temperature reached by then). The cell starts at the first temperature."""
    corners_s = np.cumsum([seconds for seconds, _ in programme])
    times_s = np.arange(0, corners_s[-1], STEP_S)
    furnace = np.interp(times_s, corners_s, [kelvin for _, kelvin in programme]) + ripple_k * np.sin(times_s / 95)
    latent, impurity = cell.latent_k, cell.impurity_k
    nucleated = furnace[0] < 0
    temperature = sensor = furnace[0]
    enthalpy = temperature + (0 if nucleated else latent)
    follow = 1 - math.exp(-STEP_S / cell.sensor_lag_s)
    sensed, fractions = [], []
    for outside in furnace.tolist():
        enthalpy += (outside - temperature) * STEP_S / cell.lag_s
        temperature, fraction = enthalpy - latent, 1.0
        nucleated = temperature < -impurity - (0 if nucleated else cell.supercool_k)
        if nucleated:  # enthalpy = latent F - impurity / F
            fraction = (enthalpy + math.sqrt(enthalpy**2 + 4 * latent * impurity)) / (2 * latent)
            temperature = enthalpy - latent * fraction
        sensor += (temperature - sensor) * follow
        sensed.append(sensor)
        fractions.append(fraction)
    curve = Curve(times_s, np.array(sensed))
    fractions = np.array(fractions)
    changing = np.concatenate(([False], (fractions < 1) & (fractions > 0.004), [False]))
    for first, stop in np.flatnonzero(np.diff(changing)).reshape(-1, 2):
        part_s, part_k = times_s[first:stop], curve.sensed_k[first:stop]
        if fractions[first] > 0.5:
            # The top comes after the thermometer has settled, which it may do from above.
            kind, value = "freeze", part_k[part_s > part_s[0] + 12 * cell.sensor_lag_s].max(initial=-np.inf)
        else:
            kind, value = "melt", part_k[len(part_k) // 2]
        curve.truths.append(_truth(kind, value, part_s, part_k, tolerance_k))
    return curve


def _truth(kind, value, elapsed_s, sensed_k, tolerance_k):
    flat_s = elapsed_s[np.abs(sensed_k - value) < 3 * tolerance_k]
    flat_s = flat_s if len(flat_s) else elapsed_s[-1:]
    return Truth(
        kind, float(value), (elapsed_s[0], elapsed_s[-1]), (flat_s[0], flat_s[-1]), value - sensed_k[:100].min()
    )


def correlated_noise(rng, count, sigma, correlation):
    from scipy.signal import lfilter

    white = rng.normal(0, sigma * math.sqrt(1 - correlation**2), count + 50)
    return lfilter([1], [1, -correlation], white)[50:]


def _cell(rng, drive_k, supercool_k, impurity_k):
    lag_s = rng.uniform(200, 500)
    return Cell(lag_s, rng.uniform(4000, 11000) * drive_k / lag_s, impurity_k, supercool_k, rng.uniform(8, 40))


def _freeze(rng, supercool_k, impurity_k, tolerance_k=1e-4, cycles=1, finished=True):
    hot_k, drive_k = rng.uniform(2, 5), rng.uniform(0.8, 2)
    cell = _cell(rng, drive_k, supercool_k, impurity_k)
    lasts_s = cell.latent_k * cell.lag_s / drive_k
    cold_k = -drive_k - (supercool_k if supercool_k > 0.5 else 0)
    cell = replace(cell, latent_k=cell.latent_k * -cold_k / drive_k)
    programme = [(0, hot_k)]
    for cycle in range(cycles):
        if cycle:
            programme += [(600, -cold_k), (lasts_s + 2000, -cold_k), (300, hot_k), (4000, hot_k)]
        programme += [(rng.uniform(1200, 3000), hot_k), ((hot_k - cold_k) / rng.uniform(0.1, 0.5) * 60, cold_k)]
        programme += [(lasts_s + 6000 if finished else 0.6 * lasts_s, cold_k)]
    return run_cell(cell, programme, tolerance_k, ripple_k=rng.choice([0, 0.003]))


def _melt(rng):
    cold_k, drive_k = -rng.uniform(0.4, 0.9), rng.uniform(0.35, 1)
    cell = _cell(rng, drive_k, 0, rng.uniform(0.02e-3, 0.15e-3))
    lasts_s = cell.latent_k * cell.lag_s / drive_k
    programme = [(0, cold_k), (2400, cold_k), (rng.uniform(600, 1800), drive_k), (lasts_s + 5000, drive_k)]
    return run_cell(cell, programme, ripple_k=rng.choice([0, 0.003]))


def _steady(rng):
    times_s = np.arange(0, rng.uniform(4000, 7000), STEP_S)
    lag_s, room_k, out_s = rng.uniform(20, 60), rng.uniform(8, 23), times_s[-1] - rng.choice([0, 500])
    sensed_k = room_k * np.exp(-np.maximum(times_s - 300, 0) / lag_s)
    sensed_k += 22 * (1 - np.exp(-np.maximum(times_s - out_s, 0) / 120))
    inside = (times_s >= 300) & (times_s <= out_s)
    return Curve(times_s, sensed_k, [_truth("steady", 0.0, times_s[inside], sensed_k[inside], 1e-4)])


def _no_freeze(rng, programme):
    curve = run_cell(_cell(rng, 1, 1e3, 1e-4), programme, ripple_k=rng.choice([0, 0.003]))
    assert not curve.truths
    return curve


def _hold(rng, level_k):
    return _no_freeze(rng, [(0, 5), (rng.uniform(0, 1500), 5), (rng.uniform(600, 3000), level_k), (8000, level_k)])


def _between_ramps(rng):
    level_k = rng.uniform(-0.05, 0.05)
    return _no_freeze(rng, [(0, 4), (1000, 4), (1500, level_k), (7000, level_k), (1500, -4), (3000, -4)])


def _overshoot(rng):
    return _no_freeze(rng, [(0, 4), (1000, 4), (1500, -0.8), (900, -0.8), (300, 0.02), (8000, 0.02)])


def _pure(rng):
    return rng.uniform(0.01e-3, 0.15e-3)


SCENES = {
    "tin": ("sn", lambda rng: _freeze(rng, rng.uniform(1, 12), _pure(rng))),
    "zinc": ("zn", lambda rng: _freeze(rng, rng.uniform(0.02, 0.3), _pure(rng))),
    "zinc unfinished": ("zn", lambda rng: _freeze(rng, rng.uniform(0.02, 0.3), _pure(rng), finished=False)),
    "zinc without supercool": ("zn", lambda rng: _freeze(rng, 0, _pure(rng))),
    "zinc twice": ("zn", lambda rng: _freeze(rng, rng.uniform(0.05, 0.3), _pure(rng), cycles=2)),
    "silver": ("ag", lambda rng: _freeze(rng, rng.uniform(0, 0.4), 30 * _pure(rng), 1e-2)),
    "gold": ("au", lambda rng: _freeze(rng, rng.uniform(0, 0.4), 30 * _pure(rng), 1e-2)),
    "hydrogen": ("h2-tp", _melt),
    "oxygen": ("o2-tp", _melt),
    "water": ("water-tp", _steady),
    "hold": ("zn", lambda rng: _hold(rng, rng.uniform(0.5, 3))),
    "hold at the point": ("zn", lambda rng: _hold(rng, rng.uniform(-0.05, 0.05))),
    "hold between ramps": ("zn", _between_ramps),
    "hold after undershoot": ("zn", _overshoot),
    "never nucleates": ("sn", lambda rng: _hold(rng, -rng.uniform(1, 3))),
    "slow ramp": ("zn", lambda rng: _no_freeze(rng, [(0, 0.4), (rng.uniform(5000, 9000), -0.4)])),
}
_OFF_BY_K = {"sn": 0.05, "zn": 0.1, "ag": 2, "au": 2, "h2-tp": 0.7, "o2-tp": 0.05, "water-tp": 0}


def make_trial(scene, seed, noise_k=None, interval_s=None):
    """One log of the scene. Interval 2-30 s, noise to 0.2 mK (8 mK for a thermocouple), lag-one correlation to 0.7."""
    rng = np.random.default_rng([seed, list(SCENES).index(scene)])
    point, make_curve = SCENES[scene]
    curve = make_curve(rng)
    thermocouple = point in ("ag", "au")
    unit, tolerance_k = ("uV", 1e-2) if thermocouple else ("ohm", 1e-4)
    expectation = expect(point, Scale.IPTS68, unit, None if thermocouple else R_TPW_OHM)

    interval_s = interval_s or rng.choice([2, 5, 10, 20, 30])
    times_s = np.arange(0, curve.elapsed_s[-1], interval_s, dtype=float)
    times_s[1:] += rng.uniform(-0.2, 0.2, len(times_s) - 1)
    drawn_k = rng.uniform(1e-3, 8e-3) if thermocouple else math.exp(rng.uniform(math.log(1e-5), math.log(2e-4)))
    noise_k = drawn_k if thermocouple else noise_k or drawn_k
    kelvin = np.interp(times_s, curve.elapsed_s, curve.sensed_k)
    kelvin += correlated_noise(rng, len(kelvin), noise_k, rng.uniform(0, 0.7))
    spikes = rng.random(len(kelvin)) < rng.choice([0, 0.002, 0.01])
    kelvin += spikes * rng.choice([-1, 1], len(kelvin)) * noise_k * 10 ** rng.uniform(1, 3.5, len(kelvin))
    kept = np.ones(len(kelvin), dtype=bool)
    for start_s in rng.uniform(100, times_s[-1], rng.integers(0, 3)):
        kept &= (times_s < start_s) | (times_s > start_s + rng.uniform(60, 300))

    zero = expectation.nominal + rng.uniform(-1, 1) * _OFF_BY_K[point] * expectation.per_kelvin
    values = np.round(zero + kelvin * expectation.per_kelvin, 3 if thermocouple else 9 if point == "h2-tp" else 7)
    truths = [replace(truth, value=zero + truth.value * expectation.per_kelvin) for truth in curve.truths]
    tolerance = tolerance_k * expectation.per_kelvin
    return Trial(f"{scene} {seed}", point, unit, times_s[kept], values[kept], truths, tolerance, expectation)


def fault(plateaus, truths, tolerance):
    """Why the plateaus are wrong, or None: each of the right kind and value, inside the change of phase, and
    covering 40 % of its flat part."""
    if len(plateaus) != len(truths):
        return f"{len(plateaus)} plateaus, expected {len(truths)}"
    for found, truth in zip(plateaus, truths, strict=True):
        covered_s = min(found.end_s, truth.flat_s[1]) - max(found.start_s, truth.flat_s[0])
        if found.kind != truth.kind:
            return f"a {found.kind}, expected a {truth.kind}"
        if abs(found.value - truth.value) > tolerance:
            return f"off by {(found.value - truth.value) / tolerance:+.2f} tolerances"
        if found.start_s < truth.span_s[0] - EDGE_S or found.end_s > truth.span_s[1] + EDGE_S:
            return "the window reaches outside the change of phase"
        if covered_s < 0.4 * (truth.flat_s[1] - truth.flat_s[0]):
            return "the window covers too little of the flat part"
    return None
