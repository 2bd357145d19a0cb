"""Find columns that may hold the plant's power setpoint or export limit."""

import re
from collections.abc import Iterable

from ..formats.headers import key

_SETPOINT = re.compile(
    r"set ?(point|pt)|consigna|sollwert|\bp ?(set|sp|ref|lim)\b"
    r"|(power|export|grid|curtail\w*|dispatch|agc|ppc|poi) ?(limit|cap\b|command|cmd|target|sp\b)"
)
_OF_SOMETHING_ELSE = re.compile(
    r"react|var\b|volt|factor|\b(pf|q|v)\b|freq|angle|track|tilt|temp|ramp|status|mode|enable|flag"
)
_MOST = 3


def setpoint_columns(names: Iterable[str]) -> list[str]:
    keys = {name: key(name) for name in names}
    found = [n for n, k in keys.items() if _SETPOINT.search(k) and not _OF_SOMETHING_ELSE.search(k)]
    return sorted(found)[:_MOST]
