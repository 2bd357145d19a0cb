"""Weights and running totals, in the page."""

from playwright.sync_api import expect
from support import plant

STUDY = "[site]\ndc_capacity_kw = 100"


def test_weights_are_asked_for_and_typed_and_a_counter_is_mended(app, save):
    frame = plant()
    south, power = frame.pop("POA (W/m²)"), frame.pop("Power (kW)")
    west = south.shift(6, fill_value=0) * (south > 0)
    energy = (0.8 * power + 0.2 * power.shift(6, fill_value=0) * (south > 0)).cumsum() / 4
    frame = frame.assign(**{"POA 1": south, "POA 2": west, "Energy (kWh)": energy})
    app.upload(save(frame), save(STUDY, "study.toml"))
    app.press("Read it as a running total")
    app.tab("data")
    app.shows("lie in different planes")
    app.type("weights.poa_global", "80, 20")
    expect(app.page.get_by_text("lie in different planes")).to_have_count(0)
    expect(app.page.get_by_text('"POA 1" 80%, "POA 2" 20%')).to_have_count(1)
    expect(app.control("input.counters")).to_contain_text("Energy (kWh)")
