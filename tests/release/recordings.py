"""What each release recorded, and how later results are compared with it."""

import json
import math
import re
import shutil
from functools import cache
from pathlib import Path

import numpy as np

# Results that were corrected on purpose since a release. Their keys and types are still held, but
# not their values. Name a JSON path, a table, or a table's column ("coefficients.csv: p-value").
_STEADY_FOR_PVSYST = "transient.models.faiman.pvsyst"  # PVsyst has no such lag
_POOLED_SLOPE = "remedy-summary.csv: Remaining slope (% per m/s)"  # as the headline, not a median
CORRECTED = {
    "6a06e4a": {_STEADY_FOR_PVSYST, _POOLED_SLOPE, f"view/{_POOLED_SLOPE}"},
    "42b590f": {
        _STEADY_FOR_PVSYST,
        "wind_bias.heat_loss",
        "wind_bias.remedies.agreeing_wind",
        "wind_bias.remedies.site_reference",
        "heat-loss.csv",
        "remedies.csv",
        "remedy-summary.csv",
        "view/remedies.csv",
        "view/remedy-summary.csv",
    },
}
# The built-in reference is fitted exactly, so the p-value of a term that it lacks is rounding noise.
_ROUNDING = {"intervals[].models.astm.expected_coefficients[].p_value", "coefficients.csv: p-value"}
# Blocks that have left the view in which a release showed them.
MOVED = {
    "42b590f": {"overview-rmse"},  # a single test has it under Models
}

# Sentences, whose wording is free. Notes are held by their codes.
_PROSE = re.compile(
    r"notes|note_details|findings|reasons|(transient\.)?paste|corrections\.blue_fraction"
    r"|wind_bias\.problem|intervals\[\]\.(skipped|problems|models\.\w+\.flags)"
    r"|sensitivity\.(finding|variants\[\]\.(choice|label))"
)
NUMBERS_PER_COLUMN = 10


def _close(recorded, now, where):
    # Fits vary by 1e-9 with SciPy. The heat loss's bounds come from finite differences, and vary by 2e-6.
    tolerance = 1e-5 if re.search("heat.loss|cooling", where) else 1e-6
    return math.isclose(recorded, now, rel_tol=tolerance, abs_tol=1e-8)


def _is_number(value):
    return isinstance(value, int | float) and not isinstance(value, bool)


def held_values(document, path=""):
    """A document without its sentences, and with no more digits than are compared."""
    if isinstance(document, dict):
        paths = {key: f"{path}.{key}".lstrip(".") for key in document}
        return {k: held_values(document[k], p) for k, p in paths.items() if not _PROSE.fullmatch(p)}
    if isinstance(document, list):
        return [held_values(item, f"{path}[]") for item in document]
    return float(f"{document:.9g}") if isinstance(document, float) else document


def note_codes(document):
    return sorted({note["code"] for note in document["note_details"]})


def differences(recorded, now, corrected=(), path=""):
    """Where `now` departs from the recorded value. It may have more keys."""
    if re.sub(r"\[\d+\]", "[]", path) in corrected:
        return
    if isinstance(recorded, dict) and isinstance(now, dict):
        for key, value in recorded.items():
            inner = f"{path}.{key}".lstrip(".")
            yield from differences(value, now.get(key, "<absent>"), corrected, inner)
    elif isinstance(recorded, list) and isinstance(now, list) and len(recorded) == len(now):
        for position, pair in enumerate(zip(recorded, now, strict=True)):
            yield from differences(*pair, corrected, f"{path}[{position}]")
    elif not (
        _close(recorded, now, path) if _is_number(recorded) and _is_number(now) else recorded == now
    ):
        yield f"{path}: was {recorded!r:.200}, is {now!r:.200}"


def _numeric_columns(table):
    return {
        name: values.dropna().tolist() for name, values in table.select_dtypes("number").items()
    }


def sampled_columns(table):
    """Some numbers of each numeric column, evenly spread from its first to its last."""
    return {
        name: held_values(
            [
                values[n]
                for n in np.unique(np.linspace(0, len(values) - 1, NUMBERS_PER_COLUMN, dtype=int))
            ]
        )
        for name, values in _numeric_columns(table).items()
        if values
    }


def lost_columns(name, recorded, table, corrected=()):
    """The recorded columns whose numbers no column of `table` holds in order.

    Headings may be reworded, and rows and columns added.
    """

    def holds(column, numbers):
        rest = iter(column)
        return all(any(_close(number, value, name) for value in rest) for number in numbers)

    columns = _numeric_columns(table).values()
    return [
        f"{name}: {heading}"
        for heading, numbers in recorded.items()
        if name not in corrected and f"{name}: {heading}" not in corrected
        if not any(holds(column, numbers) for column in columns)
    ]


class Release:
    def __init__(self, folder):
        self.folder, self.name = folder, folder.name
        self.corrected = CORRECTED.get(self.name, set()) | _ROUNDING
        self.moved = MOVED.get(self.name, set())
        self.home, self.views, self.results, self.surface = (
            json.loads((folder / f"{part}.json").read_bytes())
            for part in ("home", "views", "results", "surface")
        )

    def copy_home(self, target):
        return Path(shutil.copytree(self.folder / "home", target))

    def copy_inputs(self, target):
        """The uploaded files under their own names, and the downloaded studies."""
        shutil.copytree(self.folder / "downloaded", target)
        for name, stored in self.home["files"].items():
            shutil.copy(self.folder / "home" / stored, target / name)
        return target

    def query(self, link):
        return f"study={self.home['links'][link]['id']}"


@cache
def releases():
    return [Release(path.parent) for path in sorted(Path(__file__).parent.glob("*/surface.json"))]
