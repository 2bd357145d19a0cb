"""The cross-checks of the ratio and, on request, the ratio under other procedures."""

from dataclasses import replace

from ...service.results.capacity import cross_check_results as tables
from ...service.verdicts.other_procedures import Variant, sensitivity
from ..blocks import Action, Block, Chart, Fold, Grid, Items, Text
from ..figures import procedures as figures
from .context import Context

_QUESTION = "Would another fair procedure change the verdict?"


def _keeping_models(variant: Variant, context: Context) -> Variant:
    """To test with another model must not drop the rest from the study."""
    if "models" not in variant.settings:
        return variant
    models = dict.fromkeys([*context.analysis.study.models, *variant.settings["models"]])
    return replace(variant, settings=variant.settings | {"models": list(models)})


def other_procedures(context: Context) -> list[Block]:
    analysis = context.analysis
    if not analysis.test.capacities(analysis.test.model).values:
        return []
    if not context.options.get("procedures"):
        text = (
            "Vary the sensors, filters, averaging, reporting wind, window and model, one at a time."
        )
        action = Action("Try other procedures", {"view": {"procedures": "yes"}})
        return [] if context.for_report else [Text(text, (action,), _QUESTION)]
    result = sensitivity(analysis, context.options.get("interval"))
    result = replace(result, variants=[_keeping_models(v, context) for v in result.variants])
    where = f" This is the interval from {result.start}." * (len(analysis.points.fitted) > 1)
    caption = f"{result.finding}{where} Click a point to apply it."
    items = [
        Text(
            f"{v.choice}, {v.label}: {v.ratio:.4f}. {result.outcome(v)}.",
            (Action("Apply", {"mend": v.settings}),),
        )
        for v in result.variants
        if v.ratio is not None
    ]
    return [
        Chart("procedures", _QUESTION, caption, figures.variants(result), "mend"),
        Fold(
            "variants",
            "The other procedures as a list",
            lambda: [Items("variants", "Other procedures", items)],
        ),
    ]


def cross_checks(context: Context) -> list[Block]:
    analysis = context.analysis
    return [
        Grid(
            "beside", "Beside the ratio", tables.interval_checks(analysis),
            "The ratio of significant terms zeroes each coefficient with p over 0.05, with no new fit.",
        ),
        Grid(
            "performance", "Cross-checks", tables.whole_test_checks(analysis),
            "Over all complete samples in the test's dates, unfiltered. They do not decide the verdict.",
        ),
    ]  # fmt: skip
