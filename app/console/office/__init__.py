"""The supervisor's and the office's screens: review, charts, equipment, benches, certificates and settings."""
