"""Times and temperature differences, as the detector's sentences give them."""


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    minutes = int(seconds * 10 / 60) / 10  # rounded down, so that 29.97 min is not said to be 30
    return f"{minutes:g} min" if minutes < 600 else f"{seconds / 3600:.1f} h"


def difference(kelvin: float) -> str:
    size, unit = (abs(kelvin) * 1e3, "mK") if abs(kelvin) < 0.1 else (abs(kelvin), "K")
    return f"{size:.0f} {unit}" if size >= 10 else f"{size:.2g} {unit}"
