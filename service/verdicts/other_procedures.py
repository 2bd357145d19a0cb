"""Would another fair procedure change the verdict? One choice is varied at a time."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...data.messages import InputError
from ...data.options import ROLE_LABELS
from ...models.temperature.correction import CORRECTED
from ..analysis import Analysis
from ..samples.sequence import steps_of
from ..settings.procedure import COMMON_STEPS, STEP_LABELS
from ..settings.study_models import needed_roles, roles_in_ratio
from ..storage.stages import Tick
from .cell_sources import source_labels
from .judgement import judgement
from .weighing import Ratio, counterpart, ratios_of

Choice = tuple[str, str, dict[str, Any]]  # what is varied, how, and the settings that do it
_MOST_SENSORS = 6
_ORDERS = (
    ["reporting", "band", "outliers"],
    ["outliers", "reporting", "band"],
    ["envelope", "outliers", "reporting", "band"],
)


@dataclass(frozen=True)
class Variant:
    choice: str
    label: str
    settings: dict[str, Any]
    ratio: float | None  # None where it leaves too little data
    passed: bool | None  # as the test gives it once the settings are applied
    provisional: bool
    flips: bool  # it turns a pass into a fail, or the reverse


@dataclass(frozen=True)
class Sensitivity:
    start: str  # of the interval
    ratio: float
    passed: bool | None
    provisional: bool
    threshold: float | None
    variants: list[Variant]

    def outcome(self, variant: Variant) -> str:
        """What the test says once the variant is applied."""
        if variant.provisional:
            return "Provisional: no verdict"
        if variant.passed is None:
            return "Too little data" if variant.ratio is None or self.threshold else "No verdict"
        return ("Pass" if variant.passed else "Fail") + ", another verdict" * variant.flips

    @property
    def finding(self) -> str:
        ratios = [self.ratio, *(v.ratio for v in self.variants if v.ratio is not None)]
        text = (
            f"Changing one choice at a time gives ratios from {min(ratios):.4f} to {max(ratios):.4f}; "
            f"the agreed procedure gives {'a provisional ' * self.provisional}{self.ratio:.4f}."
        )
        if self.threshold is None:
            return text
        outcomes = Counter(variant.passed for variant in self.variants)
        text += (
            f" Of {len(self.variants)} changes, {outcomes[True]} pass, {outcomes[False]} fail and "
            f"{outcomes[None]} give no verdict."
        )
        if self.passed is None:
            return f"{text} The agreed procedure gives none."
        if not (flipping := [v for v in self.variants if v.flips]):
            return text
        turn = "a pass into a fail" if self.passed else "a fail into a pass"
        labels = {v.choice: [f.label for f in flipping if f.choice == v.choice] for v in flipping}
        named = "; ".join(
            f"{choice.lower()} {' or '.join(each)}" for choice, each in labels.items()
        )
        return f"{text} These turn {turn}: {named}."


def _sensors(analysis: Analysis) -> Iterator[Choice]:
    table, roles = analysis.table, roles_in_ratio(analysis.study)
    for role in ("poa_global", "temp_air", "wind_speed", "temp_module"):
        if role in table.sensors and role in roles and role not in analysis.study.weights:
            used = list(table.sensors[role])
            names = [*(used if len(used) > 1 else []), *table.alternatives[role]]
            for name in names[:_MOST_SENSORS]:
                columns = analysis.reading.columns | {role: [name]}
                yield f"{ROLE_LABELS[role]} sensor", f'"{name}"', {"columns": columns}


def _filters(analysis: Analysis) -> Iterator[Choice]:
    agreed = analysis.study.filters
    steps = steps_of(agreed)

    def step(name: str, value: float) -> dict[str, Any]:
        settings: dict[str, Any] = {COMMON_STEPS[name][0]: value}
        if agreed.order and name not in steps:
            settings["order"] = [*steps, name]
        return {"filters": settings}

    for floor in sorted({200, 300, 400, 500, 600} - {agreed.min_irradiance}):
        yield "Irradiance floor", f"{floor} W/m²", {"filters": {"min_irradiance": floor}}
    for band in sorted({0, 0.2, 0.3, 0.5} - {agreed.irradiance_band if "band" in steps else 0}):
        yield "Irradiance band", f"±{100 * band:g} %" if band else "off", step("band", band)
    for sigmas in sorted({0, 2, 3} - {agreed.outlier_sigmas if "outliers" in steps else 0}):
        yield "Outlier rule", f"{sigmas}σ" if sigmas else "off", step("outliers", sigmas)
    for order in _ORDERS:
        if order != steps:
            values = {key: getattr(agreed, key) or common for key, common in COMMON_STEPS.values()}
            values |= {} if "envelope" in order else {"envelope_share": 0}
            label = " → ".join(STEP_LABELS[name].lower() for name in order)
            yield "Order", label, {"filters": values | {"order": order}}


def _choices(analysis: Analysis) -> Iterator[Choice]:
    study, points = analysis.study, analysis.points
    yield from _sensors(analysis)
    yield from _filters(analysis)
    for minutes in (1, 5, 15, 30, 60):
        if 60 * minutes % analysis.table.step == 0 and 60 * minutes != points.period:
            yield "Averaging", f"{minutes} min", {"intervals": {"average_minutes": minutes}}
    for wind in (None, 1, 3) if points.has_wind and not study.is_corrected else ():
        if wind != study.reporting.wind_speed:
            label = "at the mean" if wind is None else f"{wind} m/s"
            yield "Reporting wind", label, {"reporting": {"wind_speed": wind}}
    for days in (15, 30, 60, 90) if analysis.test.expected.kind == "typical_year" else ():
        if study.expected.start or days != study.expected.window_days:
            window = {"window_days": days, "start": None, "end": None}
            yield "Typical-year window", f"{days} days", {"expected": window}
    for key, label in source_labels(analysis).items() if study.is_corrected else ():
        if key != study.corrected.source:
            yield "Cell temperature", label, {"corrected": {"source": key}}
    for key, model in analysis.library.items():
        is_offered = key in study.models or ("power" in model.uses and key != CORRECTED.key)
        if is_offered and key != analysis.test.model:
            settings = {"test": {"model": key}, "models": _fewest_models(analysis, key)}
            yield "Model", model.label, settings


def _fewest_models(analysis: Analysis, key: str) -> list[str]:
    """The other models do not bear on the verdict, unless samples are dropped for what they need."""
    study, tallies = analysis.study, (analysis.points.tally, analysis.test.expected.tally)
    alone = study.model_copy(update={"models": [key]})
    need_more = needed_roles(alone) != needed_roles(study) or CORRECTED.key in study.models
    if need_more and any(tally.get("missing") for tally in tallies):
        return list(dict.fromkeys([*study.models, key]))
    return [key]


def _outcome(analysis: Analysis, agreed: Ratio) -> tuple[float | None, bool | None, bool]:
    """In the agreed interval: the ratio, whether it passes, and whether it is provisional."""
    if not (ratio := counterpart(agreed, ratios_of(analysis, analysis.test.model))):
        return None, None, False
    provisional, threshold = ratio.label in judgement(analysis).withheld, analysis.test.threshold
    judged = ratio.complete and not provisional
    return ratio.value, ratio.value >= threshold if threshold and judged else None, provisional


def sensitivity(analysis: Analysis, start: str | None = None) -> Sensitivity:
    """The ratio under each variant, for the interval from `start` or else the one with most data."""
    key, minutes = analysis.test.model, {i.label: i.minutes for i in analysis.points.intervals}
    if not (ratios := ratios_of(analysis, key)):
        raise InputError("There is no ratio, so there is nothing to vary. The notes say why.")
    agreed = max(ratios, key=lambda ratio: (ratio.label == start, minutes[ratio.label]))
    threshold = analysis.test.threshold

    def compute(tick: Tick) -> Sensitivity:
        choices, variants = list(_choices(analysis)), []
        fewest = {"models": _fewest_models(analysis, key)}
        _, passed, provisional = _outcome(analysis, agreed)
        for done, (choice, label, settings) in enumerate(choices):
            tick(done / len(choices))
            try:
                outcome = _outcome(analysis.changed(fewest | settings), agreed)
            except InputError:
                outcome = None, None, False
            flips = {passed, outcome[1]} == {True, False}
            variants.append(Variant(choice, label, settings, *outcome, flips))
        return Sensitivity(agreed.label, agreed.value, passed, provisional, threshold, variants)

    return analysis.stages.cached(
        "sensitivity", agreed.label, analysis.all_inputs, "Trying other procedures", compute
    )()
