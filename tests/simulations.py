"""A made-up plant whose true ratio is 0.95, and simulations of it under PVsyst's names."""

import pytest
from support import codes, note, plant, settings

from pvtempfit import service
from pvtempfit.service.settings.study_files import mended

POWER, POA = "Power (kW)", "POA (W/m²)"
TRUE_RATIO = pytest.approx(0.95, abs=0.002)


def measured(**options):
    frame = plant(noise=0, **options)
    return frame.assign(**{POWER: 0.95 * frame[POWER]}).rename(columns={POWER: "Meter (kW)"})


def pvsyst():
    frame = plant(days=40, step="1h", start="1990-05-28", seed=1, noise=0)
    return frame.set_axis(["GlobInc", "T_Amb", "WindVel", "E_Grid"], axis=1)


def study(**sections):
    base = settings(models=["astm"], test={"tolerance": 0.03}, expected={"kind": "typical_year"})
    return mended(base, sections)


class Trial:
    def __init__(self, save, data, simulation, stated):
        self.files, self.study = (save(data), save(simulation, "expected.csv")), stated
        self.run()

    def run(self):
        self.result = service.run(self.files[0], self.study, self.files[1])
        found = self.result["intervals"][0]["models"]["astm"]
        self.ratio, self.passed = found["ratio"], found["passed"]

    def mend(self, code, position=0):
        """Press a mend of a note that warns or withholds, and return the ratio then judged."""
        assert code in codes(self.result, "warning", "error")
        self.study = mended(self.study, note(self.result, code)[1][position]["settings"])
        self.run()
        assert self.passed is not None, self.result["notes"]
        return self.ratio
