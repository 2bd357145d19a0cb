"""What the user can do next with a test."""

from ..blocks import Action
from .context import Context


def missing_uncertainty(context: Context) -> tuple[Action, ...]:
    test = context.analysis.study.test
    for name in ("irradiance_uncertainty", "power_uncertainty"):
        if not getattr(test, name):
            return (Action("State the sensors' uncertainty", {"reveal": f"test.{name}"}),)
    return ()


def next_steps(context: Context) -> tuple[Action, ...]:
    analysis = context.analysis
    if analysis.test.expected.kind == "reference":
        return (Action("Upload expected data", {"upload": "expected"}),)
    if analysis.reading.estimated_capacity:
        return (Action("State the DC capacity", {"reveal": "site.dc_capacity_kw"}),)
    if analysis.study.test.tolerance is None:
        return (Action("State a tolerance", {"reveal": "test.tolerance"}),)
    return (Action("Download the report", {"download": "report.html"}),)
