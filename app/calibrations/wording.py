"""Budgets and calibrations as rows of text, for commands and screens alike."""

import math
from collections.abc import Iterable, Mapping

from app.text import format_reading
from procedures.calibration import Budget, Calibration
from procedures.calibration.pairing import Selection
from procedures.checks import Check
from procedures.quantities import ICE_POINT_K

Table = tuple[list[str], list[list[str]]]  # headings, rows
NOT_EVALUATED = "not evaluated"


def millikelvins(value_k: float | None) -> str:
    """Two significant digits (GUM 7.2.6), down to a nanokelvin."""
    if value_k is None:
        return NOT_EVALUATED
    rounded = float(f"{value_k * 1e3:.2g}")
    if rounded < 1e-5:
        return "<0.00001"
    return f"{rounded:.{max(0, 1 - math.floor(math.log10(rounded)))}f}"


def degrees_of_freedom(dof: float | None) -> str:
    return "∞" if dof is None else ">1000" if dof > 1000 else str(math.floor(dof))


def budget_table(budget: Budget) -> Table:
    rows = [
        [each.name, millikelvins(each.u_k), "" if each.u_k is None else degrees_of_freedom(each.dof), each.how]
        for each in budget.components
    ]
    partial = "of the evaluated components only" if budget.unevaluated else ""
    rows.append(["Combined", millikelvins(budget.combined_k), degrees_of_freedom(budget.dof), partial])
    rows.append([f"Expanded, k = {budget.coverage_factor:.2f}", millikelvins(budget.expanded_k), "", partial or "95 %"])
    return ["Component", "u/mK", "dof", "From"], rows


def coefficient_table(coefficients: Mapping[str, float]) -> Table:
    return ["Coefficient", "Value"], [[name, f"{value: .10g}"] for name, value in coefficients.items()]


def check_table(checks: Iterable[Check]) -> Table:
    rows = [["passed" if each.passed else "FAILED", each.source, each.detail] for each in checks]
    return ["Check", "Source", "Finding"], rows


def progress_table(progress: Iterable[Selection]) -> Table:
    rows = [[each.range.id, each.range.span, each.still_needs or "nothing: complete"] for each in progress]
    return ["Range", "Span", "Still needs"], rows


def point_table(calibration: Calibration) -> Table:
    rows = [
        [
            each.point,
            f"{each.session_id}" + (f" / {each.water_session_id}" if each.water_session_id else ""),
            f"{each.temperature_k:.6f}",
            format_reading(each.reading, calibration.unit),
            "" if each.ratio is None else f"{each.ratio:.9f}",
            millikelvins(each.expanded_k),
            f"{each.coverage_factor:.2f}",
        ]
        for each in calibration.points
    ]
    return _without_empty_columns(["Point", "Sessions", "T/K", "Reading", "W", "U/mK", "k"], rows)


def reading_table(calibration: Calibration) -> Table:
    rows = [
        [
            f"{row.temperature_k:.4f}",
            f"{row.temperature_k - ICE_POINT_K:z.4f}",
            format_reading(row.reading, calibration.unit),
            millikelvins(row.expanded_k),
            f"{row.coverage_factor:.2f}",
            "" if row.ratio is None else f"{row.ratio:.9f}",
            "" if row.ratio is None else millikelvins(row.ratio_expanded_k),
        ]
        for row in calibration.table
    ]
    return _without_empty_columns(["T/K", "t/°C", "Reading", "U/mK", "k", "W", "U(W)/mK"], rows)


def _without_empty_columns(headings: list[str], rows: list[list[str]]) -> Table:
    kept = [column for column in range(len(headings)) if any(row[column] for row in rows)]
    return [headings[column] for column in kept], [[row[column] for column in kept] for row in rows]
