"""The temperature of a fixed point on either scale."""

from procedures.errors import InputError
from procedures.points import FixedPoint, Scale
from procedures.scales.differences import convert_k


def assigned_k(point: FixedPoint, scale: Scale) -> float:
    """The scale's own value, or else the other scale's, converted."""
    own_k, other_k = point.defined_k(scale), point.defined_k(scale.other)
    if own_k is not None:
        return own_k
    if other_k is None:
        raise InputError(
            f"{point.name} has no assigned temperature: it follows from the pressure. "
            f"Use `triplepoint temperature {point.id} --pressure 2kPa` with your pressure."
        )
    return convert_k(other_k, scale.other, scale)


def assigned_source(point: FixedPoint, scale: Scale) -> str:
    """The clause that `assigned_k` comes from."""
    if point.defined_k(scale) is None and point.defined_k(scale.other) is not None:
        return f"{point.source(scale.other)}, converted to {scale.label}"
    return point.source(scale)
