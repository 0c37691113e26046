"""What can be made to go wrong on the simulated bench, for training."""

from collections.abc import Callable
from dataclasses import dataclass

from procedures.errors import InputError
from procedures.points import FixedPoint, Method, Scale, Sensor, usual_sensor


@dataclass(frozen=True)
class Fault:
    id: str
    description: str
    shows_as: str  # the check that fails, or the alarm that is raised
    applies: Callable[[FixedPoint, Sensor], bool]
    needs_check: str | None = None  # the optional check that reveals it


def _method(*methods: Method) -> Callable[[FixedPoint, Sensor], bool]:
    return lambda point, _: point.method in methods


def _point(*ids: str) -> Callable[[FixedPoint, Sensor], bool]:
    return lambda point, _: point.id in ids


def _sensor(wanted: Sensor) -> Callable[[FixedPoint, Sensor], bool]:
    return lambda _, sensor: sensor is wanted


def _long_stem(point: FixedPoint, sensor: Sensor) -> bool:
    return sensor is Sensor.THERMOCOUPLE or point.method not in (Method.CRYOGENIC_TRIPLE, Method.CONDENSATION)


_PLATINUM, _WATER, _BOILER = _sensor(Sensor.PLATINUM), _method(Method.WATER_TRIPLE), _method(Method.BOILING)

_TABLE = (
    Fault("impure-cell", "The metal is impure", "purity", _point("sn", "zn")),
    Fault(
        "poor-immersion", "Heat flows along the stem", "immersion", _point("water-tp", "in", "sn", "zn"), "immersion"
    ),
    Fault("poor-contact", "The thermometer heats itself too much", "self-heating", _PLATINUM),
    Fault("current-stuck", "The bridge ignores the change of current", "self-heating", _PLATINUM),
    Fault("strained-thermometer", "The thermometer was knocked", "water-point-change", _WATER),
    Fault("young-mantle", "The mantle was frozen today", "mantle-age", _WATER),
    Fault("impure-water", "The cell disagrees with another", "two-cells", _WATER),
    Fault("unconverted-hydrogen", "The catalyst has failed", "conversion", _point("h2-tp", "h2-17k", "h2-bp")),
    Fault("impure-gas", "The level depends on the amount of liquid", "liquid-ratio", _method(Method.CONDENSATION)),
    Fault("volatile-impurity", "Pumping changes the boiling point", "pump-off", _point("o2-bp")),
    Fault("dirty-boiler", "The boiling point creeps up", "time", _BOILER),
    Fault("superheated-vapour", "The level depends on the heating power", "power", _BOILER),
    Fault("short-boiler", "The level depends on the depth", "depth", _BOILER),
    Fault(
        "shallow-ingot", "Freezes at two depths differ", "second-freeze", _method(Method.SLOW_FREEZE), "second-freeze"
    ),
    Fault("inhomogeneous", "The wires are strained", "homogeneity", _sensor(Sensor.THERMOCOUPLE), "homogeneity"),
    Fault("impure-platinum", "The platinum leg is impure", "platinum-leg", _sensor(Sensor.THERMOCOUPLE)),
    Fault("cool-annealing", "The annealing furnace runs cold", "annealing", _long_stem, "annealing"),
    Fault("no-nucleation", "The melt never nucleates", "no-nucleation", _method(Method.SUPERCOOLED_FREEZE)),
    Fault("short-plateau", "The furnace is too cold, so the plateau is short", "ended-early", _point("sn", "zn")),
    Fault("wrong-thermometer", "Another thermometer is in the cell", "far-from-point", _method(Method.CONDENSATION)),
    Fault("stuck-bridge", "The bridge repeats one value", "stuck", _WATER),
)
FAULTS = {fault.id: fault for fault in _TABLE}


def faults_for(point: FixedPoint, scale: Scale, sensor: Sensor | None = None) -> list[Fault]:
    return [fault for fault in _TABLE if fault.applies(point, sensor or usual_sensor(point, scale))]


def find_faults(names: tuple[str, ...], point: FixedPoint, scale: Scale, sensor: Sensor | None = None) -> list[Fault]:
    offered = {fault.id: fault for fault in faults_for(point, scale, sensor)}
    for name in names:
        if name not in offered:
            raise InputError(f"{point.name} has no simulated fault '{name}'. Choose from {', '.join(offered)}.")
    return [offered[name] for name in names]
