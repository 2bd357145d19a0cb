"""A simulation without a year, of less than a year."""

import pytest
from support import SITE, plant

from pvtempfit import service
from pvtempfit.service.settings.study_files import mended


@pytest.mark.parametrize("start", ["2024-06-10", "2023-12-25"])
def test_it_is_asked_about_and_then_read_in_the_measured_year(save, start):
    frame = plant(step="1h", start=start)
    simulated = frame.assign(**{"Power (kW)": frame["Power (kW)"] / 0.95})
    simulated.index = frame.index.strftime("%b %d, %I:%M %p").rename("Time stamp")
    measured, expected = save(frame, "measured.csv"), save(simulated, "sam.csv")
    with pytest.raises(service.InputError, match="14 days and no year") as refusal:
        service.run(measured, SITE, expected)
    assert len(refusal.value.mends) == 2
    for mend in refusal.value.mends:
        study = mended(SITE | {"intervals": {"single": True}}, mend.settings)
        (interval,) = service.run(measured, study, expected)["intervals"]
        assert interval["models"]["astm"]["ratio"] == pytest.approx(0.95, abs=0.002)
