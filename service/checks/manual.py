"""Write the tables of docs/checks.md: python -m pvtempfit.service.checks.manual docs/checks.md"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

from .registry import CHECKS, Check, Limit, Scope
from .remarks import REMARKS

MARK = "<!-- The rest of this page is written by service/checks/manual.py. -->"
_TITLES = {
    "samples": "Checks on the samples",
    "points": "Checks on the test's points",
    "simulation": "Checks on the simulation",
    "ratio": "Checks on the two sides' fits",
}


def _limit_text(name: str, limit: Limit) -> str:
    scale = 100 if limit.unit.startswith("%") else 1
    if isinstance(limit.value, dict):
        value = ", ".join(f"{role} {each:g}" for role, each in limit.value.items())
    else:
        values = limit.value if isinstance(limit.value, tuple) else (limit.value,)
        value = " to ".join(f"{scale * each:g}" for each in values)
    return f"{name.replace('_', ' ')}: {value} {limit.unit} ({limit.reason})"


def _rows(check: Check) -> Iterator[str]:
    """A row for each code. The first has what the check's codes share."""
    causes = (*check.hidden_by, *check.explained_by)
    shared = [
        "; ".join(_limit_text(*item) for item in check.limits.items()),
        ", ".join(f"`{next(iter(cause.signs))}`" for cause in dict.fromkeys(causes)),
    ]
    for code, (cause, sign) in check.signs.items():
        yield f"| `{code}` | {cause} | {sign} | {' | '.join(shared)} |"
        shared = ["as above" * bool(text) for text in shared]


def _tables() -> Iterator[str]:
    head = (
        "| code | cause | what was seen | thresholds | gives way to the check of |\n" + "|---" * 5
    )
    for scope in get_args(Scope):
        rows = (row for check in CHECKS if check.scope == scope for row in _rows(check))
        yield "\n".join([f"## {_TITLES[scope]}\n", f"{head}|", *rows])
    yield "## Remarks\n\nThe step that does the work makes these, to say what it did or assumed."
    for title, meanings in REMARKS.items():
        rows = (f"| `{code}` | {meaning} |" for code, meaning in meanings.items())
        yield "\n".join([f"### {title}\n", "| code | meaning |\n|---|---|", *rows])


def with_current_tables(page: str) -> str:
    return "\n\n".join([page.partition(MARK)[0] + MARK, *_tables()]) + "\n"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_current_tables(path.read_text("utf-8")), "utf-8")
