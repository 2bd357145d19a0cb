"""The proposed plane and the estimated DC capacity, on plants of which only the place is stated."""

from pathlib import Path

import numpy as np

from pvtempfit.models.sky.solar import Place
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.samples.sunshine import plane_from_poa

from .plants import make_plant

SEEDS = range(100, 140)


def degrees_between(one: tuple[float, float], other: tuple[float, float]) -> float:
    """The angle between two planes, each given as tilt and azimuth."""
    (a, facing_a), (b, facing_b) = np.radians([one, other])
    cosine = np.cos(a) * np.cos(b) + np.sin(a) * np.sin(b) * np.cos(facing_a - facing_b)
    return float(np.degrees(np.arccos(min(cosine, 1))))


def main(folder: Path) -> None:
    kinds, angles, sizes = [], [], []
    for seed in SEEDS:
        made = make_plant(seed, folder / f"setup-{seed}", kinds=[])
        truth, site = made.description, made.study["site"]
        analysis = open_analysis(folder / f"setup-{seed}" / "measured.csv")
        sizes.append(abs(analysis.reading.dc_capacity / truth["dc_kw"] - 1))
        plane = plane_from_poa(analysis.table, Place(site["latitude"], site["longitude"]))
        right = plane and plane.tracking == (truth["mount"] == "tracker")
        kinds.append("right" if right else "wrong" if plane else "none")
        if plane and right and not plane.tracking:
            true_plane = truth["tilt"], truth["azimuth"]
            angles.append(degrees_between((plane.tilt, plane.azimuth), true_plane))
    print("fixed or tracker:", {kind: kinds.count(kind) for kind in ("right", "wrong", "none")})
    print(
        f"{len(angles)} fixed planes: median {np.median(angles):.0f}° off, most {max(angles):.0f}°"
    )
    print(f"DC capacity: median {np.median(sizes):.0%} off, most {max(sizes):.0%}")
