"""Bench files, instrument profiles and the link to each instrument."""
