"""The report of a test says what was done. The plant is simulated."""

import html
import json
import re

import pytest
from support import plant, settings

from pvtempfit.components.report.html_report import report_html
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.settings.declarations import declarations

pytestmark = pytest.mark.slow
POA, AIR, WIND, POWER = plant(days=1).columns


@pytest.fixture
def report(save):
    def large(**options):
        frame = plant(6, "5min", **options)
        more = {
            "Rear irradiance": 0.1 * frame[POA],
            "Module temperature": frame[AIR] + frame[POA] / 35,
        }
        return frame.assign(**more, **{POWER: (1500 * frame[POWER]).clip(upper=112_000)})

    measured = large()
    measured.loc["2024-06-12 09:00":"2024-06-12 09:10", POWER] *= 0.75
    files = save(measured), save(large(noise=0), "expected.csv")

    def made(**more):
        site = {"dc_capacity_kw": 150_000, "bifaciality": 0.7}
        test = {"tolerance": 0.03, "guaranteed_kw": 120_000} | more.pop("test", {})
        page = report_html(
            open_analysis(files[0], settings(site=site, test=test, **more), files[1])
        )
        text = html.unescape(
            re.sub(r"<[^>]+>", " ", page.partition("<script>")[0].partition("<body>")[2])
        )
        figures = json.loads(re.search(r"Object.entries\((\{\"test-.*\})\)\)", page)[1])
        return " ".join(text.split()), figures

    return made


def test_a_large_bifacial_test_with_conditions_fixed_by_hand(report):
    text, figures = report(reporting={"temp_air": 25, "wind_speed": 2})
    assert "from the measured points, with temperature and wind fixed by hand" in text
    assert "G is the front irradiance plus 0.7 of the rear" in text and "Bifaciality 70 %" in text
    assert not re.search(r"\de[+-]\d+ |paper|import ", text) and "112,000 kW" in text
    assert [path for path in declarations() if "." in path and path in text] == []
    assert "c4·G·v" in text and "Measured c4 G·v" in text
    samples, points = re.search(r"The (\d+) samples of 5 min .* test's (\d+) points", text).groups()
    assert int(samples) == 3 * int(points) and f"Measured points {points} of 15 min" in text
    assert "Agreed dates None are stated" in text
    (residuals,) = figures["test-residuals"]["data"]
    assert min(residuals["y"]) < -9 and "range" not in figures["test-residuals"]["layout"]["yaxis"]


def test_a_corrected_test_before_its_last_day(report):
    text, _ = report(
        test={"model": "corrected"}, intervals={"start": "2024-06-11", "end": "2024-06-20"}
    )
    assert "P/(1 − 0.004·(Tc − 25)) = c1 + c2·G" in text and "Measured c1 constant" in text
    assert "Tc is the measured module temperature, plus 3 °C" in text
    assert "Agreed dates 2024-06-11 to 2024-06-20" in text
    assert "Tested dates 2024-06-11 to 2024-06-15, of data from 2024-06-10" in text
    assert (
        "it ends on 2024-06-15 NOT MET" in text and "The ratio with each cell temperature" in text
    )


def test_a_test_with_too_little_data_has_a_report_that_says_so(save):
    study = settings(test={"tolerance": 0.03})
    page = report_html(open_analysis(save(plant(1)), study, save(plant(1), "expected.csv")))
    assert (
        "Capacity test:" in page and '"figure">Incomplete' in page and "about 2 more days" in page
    )
