"""The one way in which a number is written for people. It has no exponent at any size of plant."""

import math

DIGITS = 4  # significant, where no uncertainty is known


def fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}".replace("-", "−")


def number(value: float, digits: int = DIGITS) -> str:
    """To so many significant digits, and never fewer than its whole part has."""
    if not math.isfinite(value):
        return ""
    if value and not 1e-5 <= abs(value) < 1e12:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    if value == int(value):
        return fixed(value, 0)
    return fixed(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))


def brief(value: float, digits: int = 9) -> str:
    """A `number` without trailing zeros. By default it has every digit that a user would type."""
    text = number(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
