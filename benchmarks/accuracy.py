"""The clear-sky filter and the site's Uc and Uv, against the demos' known truth."""

from dataclasses import replace
from pathlib import Path

from pvtempfit.data.demos.plants import DEMOS, in_layout
from pvtempfit.data.demos.simulation import simulate
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.capacity import tables
from pvtempfit.service.samples.clear_sky import find_clear


def main(folder: Path) -> None:
    for name, demo in DEMOS.items():
        truth, path = simulate(demo.plant), folder / f"{name}.parquet"
        in_layout(demo, truth).to_parquet(path)
        analysis = open_analysis(path)
        clear, poa = truth["clear"].to_numpy(), truth["poa_global"].to_numpy()
        for gain in (1, 0.85):
            table = replace(analysis.table, sensors={"poa_global": {"sensor": gain * poa}})
            kept = find_clear(table, analysis.study.site).mask
            assert kept is not None
            print(
                f"{name}, sensor at {gain:.0%}: keeps {kept[clear & (poa > 400)].mean():.1%} of the "
                f"clear minutes; {clear[kept].mean():.2%} of those kept are clear"
            )
        print(f"true Uc {demo.plant.u_c} and Uv {demo.plant.u_v}")
        for found in (tables.heat_loss(analysis), tables.remedy_summary(analysis).iloc[:, :3]):
            print(found.round(3).to_string(index=False))
