"""How flat a plateau must be, and for how long, to be accepted."""

from dataclasses import dataclass

from procedures.errors import require_within
from procedures.points import FixedPoint, Method, Sensor


@dataclass(frozen=True)
class Limits:
    """The underlying level stays within ±`band_k` for `duration_s`."""

    band_k: float
    duration_s: float
    source: str = "set by the laboratory"

    def __post_init__(self) -> None:
        require_within("The flatness limit", self.band_k, 1e-6, 10, "K")
        require_within("The time to stay flat", self.duration_s, 1, 7 * 86400, "s")


_METAL = Limits(0.1e-3, 1800, "GOST 8.157-75, App. 7 §9; the time is a default")
_THERMOCOUPLE = Limits(10e-3, 300, "GOST 8.157-75, App. 7 §10; the band is a default")
_BY_METHOD = {
    Method.WATER_TRIPLE: Limits(0.1e-3, 600, "default, for GOST 8.157-75, App. 7 §4"),
    Method.CRYOGENIC_TRIPLE: Limits(0.1e-3, 1800, "GOST 8.157-75, App. 7 §5"),
    Method.CONDENSATION: Limits(0.2e-3, 600, "default, for GOST 8.157-75, App. 7 §5"),
    Method.BOILING: Limits(0.5e-3, 600, "default, for GOST 8.157-75, App. 7 §8"),
    Method.BATH: Limits(0.5e-3, 600, "default, for GOST 8.157-75, App. 7 §11"),
    Method.MELT: Limits(0.1e-3, 1800, "default, for GOST 8.157-75, App. 7 §11"),
}


def default_limits(point: FixedPoint, sensor: Sensor) -> Limits:
    return _THERMOCOUPLE if sensor is Sensor.THERMOCOUPLE else _BY_METHOD.get(point.method, _METAL)


def are_default(limits: Limits, point: FixedPoint) -> bool:
    """For either sensor, since a readout in degrees does not say which it has."""
    return any(limits == default_limits(point, sensor) for sensor in Sensor)


def looser_than_default(limits: Limits, point: FixedPoint, sensor: Sensor) -> bool:
    default = default_limits(point, sensor)
    return not are_default(limits, point) and (limits.band_k > default.band_k or limits.duration_s < default.duration_s)
