"""Blocks of one plant: `expected.share`, and their roll-up."""

from dataclasses import replace

import pandas as pd
import pytest
from support import codes, plant, settings

from pvtempfit import analyze, compare, run
from pvtempfit.service.comparing.plant import roll_up
from pvtempfit.service.comparing.summary import summarise
from pvtempfit.service.opening import open_analysis

MODELS = {"models": ["astm"]}
POWER = "Power (kW)"


def test_four_real_blocks_roll_up_to_the_test_of_all_eight_inverters(shared):
    folder = shared / "data/pvcaptest"
    files = folder / "example_measured_data.csv", shared / "cases/pvcaptest.toml"
    whole = analyze(*files, folder / "pvsyst_example_HourlyRes_2.CSV")

    def block(*inverters):
        share = len(inverters) / 8
        site = {"dc_capacity_kw": 7000 * share, "ac_limit_kw": 6000 * share}
        own = {
            "columns": {"power": [f"inv{n}_power" for n in inverters]},
            "expected": {"share": share},
        }
        return whole.changed(
            MODELS | own | {"site": site, "filters": {"min_power_kw": 100 * share}}
        )

    (eight,) = block(*range(1, 9)).intervals.itertuples()
    table = compare({f"Block {n}": block(n, n + 1) for n in (1, 3, 5, 7)}).table
    found = table.loc["4 blocks together: the plant"]
    assert found.ratio == pytest.approx(eight.ratio, abs=0.002)
    # As independent blocks, the interval would be half as wide.
    width = found.ratio_high - found.ratio_low
    assert width == pytest.approx(eight.ratio_high - eight.ratio_low, rel=0.05)


@pytest.mark.parametrize("as_column", [False, True])
def test_a_small_share_gives_the_whole_plants_result_and_no_doubt_about_units(as_column):
    measured, simulated = plant(days=6), plant(days=6, noise=0)

    def tested(share):
        data = measured.assign(**{POWER: share * measured[POWER], "Model (kW)": simulated[POWER]})
        expected = {"share": share, "column": "Model (kW)" if as_column else None}
        study = settings(site={"dc_capacity_kw": 100 * share}, expected=expected, **MODELS)
        study |= {
            "columns": {"power": POWER},
            "input": {"detect": ["poa_global", "temp_air", "wind_speed"]},
        }
        return run(data, study, None if as_column else simulated)

    whole, block = tested(1), tested(0.01)
    ratios = [each["intervals"][0]["models"]["astm"]["ratio"] for each in (whole, block)]
    assert ratios[1] == pytest.approx(ratios[0], rel=1e-6)
    assert block["energy_ratio"] == pytest.approx(whole["energy_ratio"])
    assert codes(block, "warning", "error") == [] and "share of 1 %" in " ".join(block["notes"])


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    """The summary of a block that gives `health` times its share of the simulation."""
    folder = tmp_path_factory.mktemp("blocks")
    plant(days=6, noise=0).to_csv(simulation := folder / "simulation.csv")

    def summary(share, health, days=slice(None), **sections):
        frame = plant(days=6)
        frame[POWER] *= share * health
        frame.loc[days].to_csv(path := folder / f"{share}-{health}-{days.start}.csv")
        own = {"site": {"dc_capacity_kw": 100 * share}, "expected": {"share": share}}
        study = settings(**own, **MODELS, **{"test": {"tolerance": 0.03}} | sections)
        return summarise(open_analysis(path, study, simulation))

    return summary


def test_the_plant_is_judged_on_summed_capacities_and_not_on_its_blocks_verdicts(block):
    large, small = block(0.75, 1), block(0.25, 0.92, slice("2024-06-11", None))
    found = roll_up({"Large": large, "Small": small})
    (test,) = found.intervals.values()
    assert test.ratio.value == pytest.approx(0.98, abs=0.002)
    assert (small.test.verdict, found.verdict, found.remarks) == ("Fail", "Pass", [])

    # A warning that leaves the small block failing would yet take the plant under the threshold.
    ((label, own),) = small.test.intervals.items()
    doubted = replace(small.test, intervals={label: replace(own, could_move=(0.06, 0))})
    found = roll_up({"Large": large, "Small": replace(small, test=doubted)})
    assert found.verdict == "Provisional: no verdict" and "warnings" in found.remarks[0]


@pytest.mark.parametrize(
    ("other", "sections", "has_ratio", "remark"),
    [
        ((0.25, 0.99), {}, True, "sum to 75 %"),
        ((0.75, 0.99), {}, False, "sum to 125 %"),
        ((0.5, 1), {}, True, "read the same power"),
        ((0.5, 0.99), {"test": {"tolerance": 0.05}}, True, "one tolerance"),
        ((0.5, 0.99), {"filters": {"min_irradiance": 1400}}, False, 'none for "B"'),
    ],
)
def test_blocks_that_do_not_make_one_plant_get_no_verdict(
    block, other, sections, has_ratio, remark
):
    found = roll_up({"A": block(0.5, 1), "B": block(*other, **sections)})
    assert (bool(found.intervals), found.verdict) == (has_ratio, "No verdict")
    assert remark in found.remarks[0]


def test_two_versions_of_one_block_are_no_plant(block):
    versions = {"Before": block(0.25, 1), "After": block(0.25, 1, filters={"min_irradiance": 500})}
    assert roll_up(versions) == roll_up({})


def test_rolling_intervals_are_summed_where_all_blocks_have_them(block):
    rolling = {"intervals": {"days": 3, "start": "2024-06-10"}}
    late = block(0.5, 0.9, slice("2024-06-13", None), **rolling)
    found = roll_up({"A": block(0.5, 1, **rolling), "B": late})
    ratios = pd.Series({label: test.ratio.value for label, test in found.intervals.items()})
    assert ratios.to_dict() == {"2024-06-13": pytest.approx(0.95, abs=0.003)}
    assert "share 1 interval" in found.remarks[0]
