import pytest
from support import plant, settings

from pvtempfit.components.blocks import Cards, Chart, Result
from pvtempfit.components.page import drafts
from pvtempfit.components.views.context import Context
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.storage.jobs import Cancelled


def answer(path, progress=lambda stage, share: None, view="overview"):
    timer = drafts.DraftTimer(progress)
    study = settings(expected={"column": "Expected"}, test={"tolerance": 0.03})
    analysis = open_analysis(path, study, progress=timer.progress)
    return drafts.view_or_draft(view, Context(analysis, {"open": "none"}), timer)


def of_kind(kind, blocks):
    return [block for block in blocks if isinstance(block, kind)]


@pytest.mark.parametrize(
    ("days", "fit_charts"), [(14, ["power"]), (42, ["rmse", "residuals", "surface"])]
)
def test_a_slow_overview_shows_its_fits_first_and_no_ratio(save, monkeypatch, days, fit_charts):
    frame = plant(days=days, seed=81)
    path = save(frame.assign(Expected=frame["Power (kW)"]))
    monkeypatch.setattr(drafts, "DRAFT_AFTER_SECONDS", 0)
    draft, is_draft = answer(path)
    assert is_draft
    assert [c.id.removeprefix("overview-") for c in of_kind(Chart, draft)] == fit_charts
    assert not any(map(str.isdigit, str(of_kind(Cards | Result, draft))))

    monkeypatch.setattr(drafts, "DRAFT_AFTER_SECONDS", 1e9)
    whole, is_draft = answer(path)
    assert not is_draft and of_kind(Cards, whole)[0].cards[0].figure.startswith("1.00")
    assert of_kind(Chart, whole)[: len(fit_charts)] == of_kind(Chart, draft)

    monkeypatch.setattr(drafts, "DRAFT_AFTER_SECONDS", 0)
    assert not answer(path)[1], "what is cached needs no draft"


def test_slow_temperature_fits_show_their_series_first(save, monkeypatch):
    frame = plant(seed=84)
    module = frame["Ambient (°C)"] + frame["POA (W/m²)"] / (30 + 2 * frame["Wind speed (m/s)"])
    path = save(frame.assign(Expected=frame["Power (kW)"], **{"Module temperature": module}))
    monkeypatch.setattr(drafts, "DRAFT_AFTER_SECONDS", 0)
    draft, is_draft = answer(path, view="temperature")
    monkeypatch.setattr(drafts, "DRAFT_AFTER_SECONDS", 1e9)
    assert is_draft and draft[0].text.startswith("Working")
    # It draws no model, because the leader is not known yet.
    (first,), whole = of_kind(Chart, draft), of_kind(Chart, answer(path, view="temperature")[0])[0]
    assert first.figure["data"] == whole.figure["data"][:1]


def test_cancelling_is_not_taken_for_slowness(save, monkeypatch):
    def cancel(stage, share):
        if stage == "Checking the data":
            raise Cancelled

    frame = plant(seed=82)
    monkeypatch.setattr(drafts, "DRAFT_AFTER_SECONDS", 1e9)
    with pytest.raises(Cancelled):
        answer(save(frame.assign(Expected=frame["Power (kW)"])), cancel)
