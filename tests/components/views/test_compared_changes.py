"""Two versions of one test: what changed in the files, the settings and the exclusions."""

import pytest
from support import plant, settings

from pvtempfit import analyze, compare

STOP = {"start": "2024-06-11", "end": "2024-06-11", "reason": "Agreed stop"}


def test_two_versions_name_each_change_and_both_verdicts(save):
    frame = plant(days=8)
    frame["Power (kW)"] *= 0.96
    days = [day for _, day in frame.groupby(frame.index.day // 2)]
    simulation = save(plant(days=8, noise=0), "simulation.csv")
    files = [save(day, f"old/{name}.csv") for name, day in zip("abc", days, strict=False)]
    study = settings(models=["astm"], test={"tolerance": 0.03}, exclusions=[STOP])
    before = analyze(files, study, simulation)
    files = [
        save(days[0], "new/z.csv"),
        save(days[1].round(3), "new/b.csv"),
        save(days[3], "new/d.csv"),
    ]
    after = analyze(files, study, simulation).changed({
        "test": {"tolerance": 0.05},
        "reporting": {"method": "mean"},
        "filters": {"max_irradiance": 1000, "clipping": False},
        "exclusions": [STOP | {"end": "2024-06-12", "daily_from": "13:00", "reason": "Wash"}],
    })  # fmt: skip
    result = compare({"Roof low": before, "Roof high": after})
    changes = {name: table.to_numpy().tolist() for name, table in result.changes.items()}
    assert [row[1:] for row in changes["files"]] == [
        ["b.csv", "Replaced: its content differs"],
        ["d.csv", "Added"],
        ["z.csv", 'Renamed from "a.csv"'],
        ["c.csv", "Removed"],
    ]
    assert sorted(changes["settings"]) == [
        ["Drop clipping", "on", "off"],
        ["Irradiance ceiling", "not set", "1,000 W/m²"],
        ["Reporting irradiance by", "Percentile", "Mean"],
        ["Tolerance", "3 %", "5 %"],
    ]
    assert [row[1:] for row in changes["exclusions"]] == [
        ["2024-06-11 to 2024-06-12, each day from 13:00 to 24:00", "Wash", "Only “Roof high”"],
        ["2024-06-11 to 2024-06-11", "Agreed stop", "Both"],
    ]
    assert result.table["passed"].tolist() == [False, True]
    assert result.table["ratio"].tolist() == pytest.approx([0.96, 0.96], abs=0.003)
    assert "Renamed from" in repr(result)
