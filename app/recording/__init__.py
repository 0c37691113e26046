"""Instruments → record → realization. It runs with or without a screen."""
