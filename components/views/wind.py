"""The wind bias and the three remedies for it."""

from ...service.reexports import MODELS, InputError
from ...service.results import findings, tables
from ..blocks import Action, Block, Chart, Grid, Text
from ..figures.intervals import remedies
from .context import Context


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    if not analysis.points.has_wind:
        raise InputError(
            "The data has no wind speed, so there is no wind bias. Choose a wind column."
        )
    bias, intervals = analysis.wind_bias, analysis.points.intervals
    actions = [Action("State the wind height", {"reveal": "site.wind_height_m"})]
    actions = [] if analysis.study.site.wind_height_m else actions
    if (site := bias.heat_loss) and not bias.problem and not bias.estimate:
        reference = {"u_c": round(site.u_c, 2), "u_v": round(site.u_v, 3)}
        actions.insert(0, Action("Use them in the reference", {"mend": {"reference": reference}}))
    reading = f"Medians over the intervals, with {MODELS[bias.model].label}."
    if bias.estimate:
        reading += (
            " The estimates adjust your simulation to the site's Uc and Uv, taking its wind to be at "
            "the anemometer's height. Only a new simulation can replace the contractual result."
        )
    return [
        *context.doubts(),
        Text(findings.heat_loss_finding(analysis), tuple(actions), "The two numbers for PVsyst"),
        Grid(
            "remedy-summary", "The remedies side by side", tables.remedy_summary(analysis), reading
        ),
        Chart(
            "remedy-slopes",
            "Slope left by each remedy",
            "Near zero, the reporting wind no longer matters. Remedy 1 leaves the slope as tested.",
            remedies(intervals, bias, slopes=True),
            "interval",
            half=True,
        ),
        Chart(
            "remedy-ratios",
            "Ratio under each remedy",
            "Remedy 3 changes the expected temperature at every wind, so it moves the level too.",
            remedies(intervals, bias, slopes=False),
            "interval",
            half=True,
        ),
        Grid(
            "remedies",
            "By interval",
            tables.remedies(analysis),
            "With 95 % intervals, for Uc and Uv as fitted.",
        ),
    ]
