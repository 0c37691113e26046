"""What the detector reports. A quantity with no unit in its name is in the unit of the readings."""

from dataclasses import dataclass

from procedures.points import PlateauKind


@dataclass(frozen=True)
class Level:
    value: float
    u_value: float
    dof: float
    drift_per_h: float


@dataclass(frozen=True)
class FractionFit:
    """A complete freeze against 1/F, where the liquid fraction F falls evenly from `start_s` to `end_s`."""

    start_s: float
    end_s: float
    liquidus: float  # at F = 1
    u_liquidus: float
    slope: float  # for each unit of 1/F
    u_slope: float
    freezing_range: float  # the fall of the line from F = 1 to F = 0.2


@dataclass(frozen=True)
class Plateau:
    """`evidence`, `notes` and `fraction_fit` come from the search; all the rest from the window's readings alone."""

    kind: PlateauKind
    start_s: float
    end_s: float
    value: float
    u_value: float
    drift_per_h: float
    meets_limits: bool
    reasons: tuple[str, ...] = ()  # why it does not meet the limits
    dof: float = 1.0
    spread: float = 0.0  # highest less lowest underlying level
    flat_s: float = 0.0  # the longest time within the band
    readings: int = 0  # in the window, with those set aside
    set_aside: int = 0
    noise: float = 0.0  # standard deviation of one reading
    evidence: str = ""  # why this is a plateau and not a hold
    notes: tuple[str, ...] = ()
    fraction_fit: FractionFit | None = None


@dataclass(frozen=True)
class Hold:
    """A flat stretch that the curve does not show to be a change of phase."""

    start_s: float
    end_s: float
    value: float
    reason: str


@dataclass(frozen=True)
class Analysis:
    plateaus: tuple[Plateau, ...]
    holds: tuple[Hold, ...]
    set_aside: int  # spikes and stuck readings in the whole log
    closest: str | None  # where there is no plateau: what came closest, and what it missed
    stuck: int = 0  # how many of `set_aside` repeat one value


@dataclass(frozen=True)
class LiveStatus:
    """While `found` or `ended`, the figures are the plateau's; otherwise those of the latest readings."""

    found: bool = False
    level: float | None = None
    drift_k_per_h: float | None = None
    spread_k: float | None = None
    flat_s: float = 0.0
    window_s: tuple[float, float] | None = None
    meets_limits: bool = False
    ended: bool = False
    stuck: bool = False
