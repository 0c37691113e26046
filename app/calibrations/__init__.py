"""Calibrations from the record's sessions, and from tables."""

from app.calibrations.budgets import session_budget
from app.calibrations.sessions import LiveConverter, build_calibration, latest_converter, range_progress

__all__ = ["LiveConverter", "build_calibration", "latest_converter", "range_progress", "session_budget"]
