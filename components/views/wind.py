"""The wind bias and the three remedies for it."""

from ...service.analysis import Analysis
from ...service.reexports import InputError
from ...service.results.capacity import findings, tables
from ...service.results.capacity.simulation_values import is_determined, simulation_values
from ...service.results.writing.phrases import back_or_cells
from ..blocks import Action, Block, Chart, Code, Fold, Grid, Notes, Text
from ..figures.intervals import remedies
from .capacity import ratio_wind_chart, sweep_charts
from .context import Context
from .temperature import offer_of_cells


def _to_paste(analysis: Analysis) -> list[Block]:
    loss, values = analysis.wind.site_heat.heat_loss, simulation_values(analysis)
    if not (loss and values):
        return []
    lines = [
        f"Wind at {value.wind_height_m:g} m, {which}: Uc = {value.u_c:.1f} W/m²K, "
        f"Uv = {value.u_v:.2f} W/m²K per m/s"
        for value, which in zip(values, ("as measured", "as in the simulation"), strict=False)
    ]
    lines.append(f"For absorption 0.9 and efficiency {analysis.study.reference.efficiency:.1%}.")
    if loss.source == "power":
        lines.append("Only the wind's share is from the data. The level is assumed.")
    else:
        lines.append(f"From the thermometer, for {back_or_cells(analysis.study)}.")
    return [Code("Uc and Uv for PVsyst", "\n".join(lines))]


def _heat_loss(context: Context) -> list[Block]:
    analysis, actions = context.analysis, []
    heat = analysis.wind.site_heat
    if (loss := heat.heat_loss) and is_determined(analysis):
        unstated = findings.unstated_for_heat_loss(analysis.study)
        actions = [Action(f"State {name}", {"reveal": path}) for path, name in unstated.items()]
        if loss.source != "power":
            actions.append(offer_of_cells(analysis.study))
        if not analysis.wind.bias.estimate:
            reference = {"u_c": round(loss.u_c, 2), "u_v": round(loss.u_v, 3)}
            actions.append(Action("Use them in the reference", {"mend": {"reference": reference}}))
    blocks: list[Block] = [
        Text(findings.heat_loss_finding(analysis), tuple(actions), "How much does wind cool?"),
        Notes(heat.notes, ""),
        *_to_paste(analysis),
    ]
    if len(heat.by_source) > 1:
        caption = "With 95 % intervals. The two sources should give the same cooling."
        blocks.append(Grid("heat-loss", "Both sources", tables.heat_loss(analysis), caption))
    return blocks


def _by_interval(context: Context) -> list[Block]:
    analysis = context.analysis
    bias, intervals = analysis.wind.bias, analysis.points.intervals
    caption = "With 95 % intervals, for Uc and Uv as fitted."
    return [
        Chart(
            "remedy-slopes",
            "Slope left by each remedy",
            "Near zero, the reporting wind no longer matters. Remedy 1 leaves the slope as tested.",
            remedies(analysis.library, intervals, bias, slopes=True),
            "interval",
            half=True,
        ),
        Chart(
            "remedy-ratios",
            context.marked("Ratio under each remedy"),
            "Remedy 3 moves the level too if Uc and Uv are from the module temperature. From "
            "power, it leaves the ratio at the mean wind where it was.",
            remedies(analysis.library, intervals, bias, slopes=False),
            "interval",
            half=True,
        ),
        Grid("remedies", "By interval", tables.remedies(analysis), caption),
    ]


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    if not analysis.points.has_wind:
        raise InputError(
            "The data has no wind speed, so there is no wind bias. Choose columns.wind_speed."
        )
    bias = analysis.wind.bias
    label = analysis.library[bias.model].label
    caption = f"With {label}. Over several intervals, ratios are medians and slopes are pooled."
    if bias.estimate:
        caption += (
            " The estimates adjust your simulation to the site's Uc and Uv, taking its wind to be at "
            "the anemometer's height. Only a new simulation can replace the contractual result."
        )
    has_ratio = analysis.test.capacities(analysis.test.model).values
    finding = findings.wind_finding(analysis) or "There is no ratio."
    summary = tables.remedy_summary(analysis)
    return [
        *context.doubts(),
        Text(finding, title="Does wind move the ratio?"),
        *([ratio_wind_chart(context)] if has_ratio else []),
        *_heat_loss(context),
        Grid("remedy-summary", "The remedies side by side", summary, caption),
        Fold("remedies", "The remedies in each interval", lambda: _by_interval(context)),
        Fold("sweep", "Each side's capacity against reporting wind", lambda: sweep_charts(context)),
    ]
