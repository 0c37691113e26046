"""A calibration's coefficients, with the equations that they belong to."""

from collections.abc import Collection, Iterator

from app.certificates.content import Row, Section
from app.certificates.evidence import Evidence
from app.certificates.figures import UNITS, Quantity, Unit, significant
from app.certificates.language import Language
from procedures.calibration import CalibrationRange
from procedures.points import Scale, Sensor

_DIGITS = 10  # rounding to these moves no temperature by a microkelvin
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_POWERS = "abcd"
_CUBIC = "a(W − 1) + b(W − 1)² + c(W − 1)³"
_QUADRATIC, _LINEAR = "a(W − 1) + b(W − 1)²", "a(W − 1)"
# W − Wr in each sub-range (ITS-90, 3.3).
_DEVIATIONS = {
    "1": f"{_QUADRATIC} + c₁(ln W)³ + c₂(ln W)⁴ + c₃(ln W)⁵ + c₄(ln W)⁶ + c₅(ln W)⁷",
    "2": f"{_QUADRATIC} + c₁ ln W + c₂(ln W)² + c₃(ln W)³",
    "3": f"{_QUADRATIC} + c₁(ln W)²",
    "4": f"{_LINEAR} + b(W − 1) ln W",
    "5": _QUADRATIC,
    "6": f"{_CUBIC} + d(W − W(Al))²",
    "7": _CUBIC,
    "8": _QUADRATIC,
    "9": _QUADRATIC,
    "10": _LINEAR,
    "11": _LINEAR,
}
_IPTS68_NAMED = {
    "r0_ohm": ("R₀", UNITS["ohm"]),
    "alpha": ("α", UNITS[""].per_degree(1, "°C")),
    "delta": ("δ", Unit("°C", UNITS["K"].d_si)),  # a difference of temperature
    "a4": ("A₄", UNITS[""].per_degree(1, "°C")),
    "c4": ("C₄", UNITS[""].per_degree(4, "°C")),
}


def coefficients(evidence: Evidence, say: Language) -> Section | None:
    if evidence.calibration is None:
        return None
    chosen, values = evidence.calibration.range, evidence.calibration.coefficients
    rows: list[Row] = []
    for name, value in values.items():
        symbol, unit = _symbol_and_unit(chosen, name)
        quantity = Quantity(significant(value, _DIGITS), unit)
        rows.append({"id": name, "name": symbol, "value": quantity, "unit": say.unit(unit)})
    headings = {"name": say("column.coefficient"), "value": say("column.value"), "unit": say("column.unit")}
    about = say(f"coefficients.{chosen.sensor}_{chosen.scale}", source=say.source(chosen.source), subrange=chosen.id)
    text = (f"{about} {say('coefficients.digits')}",)
    equations = tuple(_equations(chosen, values, say))
    return Section("coefficients", say("coefficients.title"), text, equations, headings, tuple(rows))


def _symbol_and_unit(chosen: CalibrationRange, name: str) -> tuple[str, Unit]:
    if chosen.sensor is Sensor.THERMOCOUPLE:
        return name, UNITS["uV"].per_degree(_POWERS.index(name), "°C")
    if chosen.scale is Scale.ITS90:
        return ("R(H₂O)", UNITS["ohm"]) if name == "r_tpw_ohm" else (name.translate(_SUBSCRIPTS), UNITS[""])
    return _IPTS68_NAMED.get(name) or (
        name.upper().translate(_SUBSCRIPTS),
        UNITS[""].per_degree(_POWERS.index(name[0])),
    )


def _equations(chosen: CalibrationRange, names: Collection[str], say: Language) -> Iterator[str]:
    if chosen.sensor is Sensor.THERMOCOUPLE:
        t = "t₆₈" if chosen.scale is Scale.IPTS68 else "t₉₀"
        terms = " + ".join(("a", f"b {t}", f"c {t}²", f"d {t}³")[: len(names)])
        yield f"E = {terms}" if chosen.scale is Scale.IPTS68 else f"E = Eᵣ({t}) + {terms}"
    elif chosen.scale is Scale.ITS90:
        yield "W = R/R(H₂O)"
        yield f"W − Wᵣ(T₉₀) = {_DEVIATIONS[chosen.id]}"
        if "d" in names:
            yield say("equation.silver")
    else:
        yield "W = R/R₀"
        if "delta" in names:
            yield from (say("equation.callendar"), say("equation.t_prime"))
        if "a4" in names:
            yield say("equation.reference")
            yield from (say(f"equation.{name}") for name in ("a4", "a3", "a2", "a1") if name in names)
