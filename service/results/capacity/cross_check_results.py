"""The cross-checks of the capacity ratio, and the ratio under other procedures, as tables."""

from collections.abc import Iterator

from ...analysis import Analysis
from ...capacity.cross_checks import ratio_of_significant_terms
from ...verdicts.other_procedures import Sensitivity
from ..writing.table_rows import INTERVAL, Row, as_table
from .status import status

_PERFORMANCE = {
    "plain": "Performance ratio",
    "at_25": "Performance ratio, corrected to 25 °C",
    "at_typical": "Performance ratio, corrected to the typical year's cell temperature",
    "bifacial": "Bifacial performance ratio",
    "bifacial_at_25": "Bifacial performance ratio, corrected to 25 °C",
}


def cross_check_values(analysis: Analysis, key: str, n: int) -> dict[str, float | None]:
    fit, capacity = analysis.models.fits(key).values[n], analysis.test.capacities(key).values[n]
    reporting = analysis.points.intervals[n].reporting
    guaranteed = analysis.study.test.guaranteed_kw
    assert reporting
    return {
        "standard_error_fraction": fit.standard_error / capacity.measured[0],
        "ratio_significant_terms": ratio_of_significant_terms(fit, capacity, reporting),
        "tested_kw": guaranteed and guaranteed * capacity.ratio,
    }


@as_table
def whole_test_checks(analysis: Analysis) -> Iterator[Row]:
    performance = analysis.test.performance
    values = {label: getattr(performance, name) for name, label in _PERFORMANCE.items()}
    values["Measured over expected energy"] = analysis.test.expected.energy_ratio
    for label, value in values.items():
        if value is not None:
            yield {"Cross-check": label, "Value": value}


@as_table
def interval_checks(analysis: Analysis) -> Iterator[Row]:
    key, test = analysis.test.model, analysis.study.test
    for n, capacity in analysis.test.capacities(key).values.items():
        checks = cross_check_values(analysis, key, n)
        row: Row = {
            INTERVAL: analysis.points.intervals[n].label,
            "Model": analysis.library[key].label,
            "Ratio": capacity.ratio,
            **status(analysis, analysis.points.intervals[n].label),
            "Ratio of significant terms": checks["ratio_significant_terms"],
            "Standard error (% of capacity)": 100 * (checks["standard_error_fraction"] or 0),
        }
        if (spread := analysis.test.sensor_spreads.get(n)) is not None:
            row["Spread of the irradiance sensors (± %)"] = 100 * spread
        if test.guaranteed_kw:
            row |= {"Tested (kW)": checks["tested_kw"], "Guaranteed (kW)": test.guaranteed_kw}
        yield row


@as_table
def variants(sensitivity: Sensitivity) -> Iterator[Row]:
    for variant in sensitivity.variants:
        yield {
            "Choice": variant.choice,
            "Value": variant.label,
            "Ratio": variant.ratio,
            "Effect": sensitivity.outcome(variant),
        }
