"""Scores the detector on logs from the heat balance."""

from dataclasses import dataclass, field

from procedures.plateau import LiveDetector, find_plateaus
from tests.plateau.heat_balance import SCENES, fault, make_trial


@dataclass
class Score:
    logs: int = 0
    false_plateaus: int = 0
    faults: list[str] = field(default_factory=list)
    errors_mk: list[float] = field(default_factory=list)  # of resistance thermometers
    live_agrees: list[bool] = field(default_factory=list)


def score(seeds, noise_k=None):
    """`noise_k` fixes the noise of the resistance thermometers."""
    result = Score()
    for scene in SCENES:
        for seed in seeds:
            trial = make_trial(scene, seed, noise_k=noise_k)
            plateaus = find_plateaus(trial.elapsed_s, trial.values, trial.expectation).plateaus
            result.logs += 1
            result.false_plateaus += sum(
                not any(truth.span_s[0] < found.end_s and found.start_s < truth.span_s[1] for truth in trial.truths)
                for found in plateaus
            )
            if why := fault(plateaus, trial.truths, trial.tolerance):
                result.faults.append(f"{trial.name}: {why}")
            if plateaus and len(plateaus) == len(trial.truths) and trial.unit == "ohm":
                error = plateaus[0].value - trial.truths[0].value
                result.errors_mk.append(abs(error) / trial.expectation.per_kelvin * 1e3)
            if plateaus:
                live = LiveDetector(trial.expectation)
                live.extend(trial.elapsed_s, trial.values)
                result.live_agrees.append(live.status().window_s == (plateaus[-1].start_s, plateaus[-1].end_s))
    return result


def steady_coverage(seeds):
    """The share of water logs in which ±2 u_value holds the true level."""
    covered = 0
    for seed in seeds:
        trial = make_trial("water", seed)
        plateaus = find_plateaus(trial.elapsed_s, trial.values, trial.expectation).plateaus
        covered += len(plateaus) == 1 and abs(plateaus[0].value - trial.truths[0].value) <= 2 * plateaus[0].u_value
    return covered / len(seeds)
