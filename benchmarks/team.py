"""Ten users at once, each on a simulated month of their own."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import requests

from pvtempfit.data.demos.plants import DEMOS, in_layout

from .measure import server, stopwatch

USERS = 10
VIEWS = ("overview", "fit", "residuals", "capacity", "filters")


def _session(url: str, content: bytes) -> list[float]:
    browser, seconds = requests.Session(), list[float]()
    upload = browser.post(f"{url}api/uploads", json={"files": 1, "bytes": len(content)}).json()[
        "id"
    ]
    browser.put(f"{url}api/uploads/{upload}/0?name=simulated.csv", content).raise_for_status()
    browser.post(f"{url}api/uploads/{upload}").raise_for_status()
    for floor in (400, 450, 500):
        for view in VIEWS:
            state = {"data": [upload], "study": {"filters": {"min_irradiance": floor}}}
            request = {"state": state, "view": {"name": view}, "job": secrets.token_hex(16)}
            call = {
                "output": "..content.children...answer.data..",
                "outputs": [
                    {"id": "content", "property": "children"},
                    {"id": "answer", "property": "data"},
                ],
                "inputs": [{"id": "request", "property": "data", "value": request}],
            }
            with stopwatch(seconds):
                answer = browser.post(f"{url}_dash-update-component", json=call)
            assert answer.ok and "No result yet" not in answer.text
    return seconds


def main(folder: Path) -> None:
    demo = DEMOS["fixed"]
    plants = (replace(demo.plant, start="2017-06-01", days=30, seed=seed) for seed in range(USERS))
    contents = [in_layout(replace(demo, plant=p)).to_csv(index=False).encode() for p in plants]
    with server() as (url, _), ThreadPoolExecutor(USERS) as pool:
        seconds = np.concatenate(list(pool.map(lambda content: _session(url, content), contents)))
    print(
        f"{len(seconds)} views: median {np.median(seconds):.2f} s, p95 {np.quantile(seconds, 0.95):.2f} s"
    )
