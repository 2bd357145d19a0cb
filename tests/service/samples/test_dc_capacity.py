import pytest
from support import codes, note, plant

from pvtempfit import service
from pvtempfit.components.report.html_report import report_html
from pvtempfit.service.opening import open_analysis

POWER = "Power (kW)"


def test_an_estimate_is_told_and_gives_no_verdict_until_the_capacity_is_stated(save):
    data, expected = save(plant()), save(plant(seed=0, noise=0), "expected.csv")
    study = {"test": {"tolerance": 0.03}, "models": ["astm"]}
    rough = service.run(data, study, expected)
    stated = service.run(data, study | {"site": {"dc_capacity_kw": 100}}, expected)
    one, other = (result["intervals"][0]["models"]["astm"] for result in (rough, stated))
    assert (one["passed"], other["passed"]) == (None, True) and one["ratio"] == other["ratio"]
    assert rough["dc_capacity"] == {"kw": 100, "estimated": True}
    assert "about 100 kW" in note(rough, "dc_capacity_estimated")[0]
    assert rough["performance_ratio"]["plain"] is None and stated["performance_ratio"]["plain"]
    assert "dc_capacity_estimated" not in codes(stated) and not stated["dc_capacity"]["estimated"]


def test_the_report_tells_the_estimate_and_a_saved_study_leaves_it_out(save):
    study = {"test": {"tolerance": 0.03}, "models": ["astm"], "report": {"appendix": False}}
    analysis = open_analysis(save(plant()), study, save(plant(noise=0), "expected.csv"))
    report = report_html(analysis)
    assert "estimated from the data as about 100 kW" in report and "Capacity test: " not in report
    assert "and 1 kW" in report  # the floor that was applied
    assert analysis.reading.full_study.site.dc_capacity_kw is None


def test_clipping_and_an_outage_do_not_lower_the_estimate(save):
    frame = plant()
    frame[POWER] = frame[POWER].clip(upper=55)
    frame.loc["2024-06-12":"2024-06-17", POWER] = 0.01
    assert open_analysis(save(frame)).reading.dc_capacity == 100


def test_without_sunshine_the_capacity_is_asked_for(save):
    with pytest.raises(service.InputError, match="too little power in sunshine"):
        service.run(save(plant().assign(**{POWER: 0.0})), {"columns": {
            "power": POWER, "poa_global": "POA (W/m²)", "temp_air": "Ambient (°C)",
        }})  # fmt: skip


def test_the_estimate_of_a_real_array(shared):
    analysis = open_analysis(shared / "data/nist/NIST_ground_hourly.csv")
    assert analysis.reading.dc_capacity == pytest.approx(271, rel=0.05)
