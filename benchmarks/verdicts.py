"""How often a hurried user ends with a wrong verdict, and how often a sound plant raises an alarm.

`python -m benchmarks.verdicts FIRST COUNT` tries other seeds than the reported ones, which are not
for tuning, and lists the plants that went wrong.
"""

import json
import os
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

import pvtempfit
from pvtempfit.service.settings.study_files import mended

from . import plants

REPORTED = range(200_000, 200_240)
THRESHOLD = 0.97
MOST_ERROR = 0.01
TOO_CLOSE = 0.005  # a plant whose true ratio is nearer to the threshold has no sure verdict
MOST_ANSWERS = 3
OUTCOMES = ("right", "withheld", "wrong")
_SHOWN = "site first_day days mount bifaciality step dc_ac states_limit inverters metering"
_SHOWN += " layout period expected_step"


@dataclass(frozen=True)
class Trial:
    seed: int
    description: dict[str, Any]
    truth: float
    ratio: float | None
    passed: bool | None
    alarms: list[str]  # that stand at the end
    answers: list[str]  # the labels of those that were pressed

    @property
    def kinds(self) -> list[str]:
        return list(self.description["faults"])

    @property
    def outcome(self) -> str:
        if self.passed is None or self.ratio is None:
            return "withheld"
        if self.contradicts and abs(self.truth - THRESHOLD) > TOO_CLOSE:
            return "wrong"
        return "wrong" if abs(self.ratio - self.truth) > MOST_ERROR and not self.alarms else "right"

    @property
    def contradicts(self) -> bool:
        return self.passed is not None and self.passed != (self.truth >= THRESHOLD)

    @property
    def quiet(self) -> bool:
        return self.outcome != "withheld" and not (self.alarms or self.answers)

    def __str__(self) -> str:
        ratio = "none" if self.ratio is None else f"{self.ratio:.4f}"
        facts = " ".join(f"{key}={self.description[key]}" for key in _SHOWN.split())
        return (
            f"{self.seed} {self.outcome}: {ratio} for {self.truth:.4f} {self.alarms} "
            f"after {self.answers} | {facts} | {self.description['faults'] or 'sound'}"
        )


def plant_folder(folder: Path, seed: int) -> Path:
    """Named for the simulator's source too, so that a change to it is never met by old files."""
    source = b"".join(map(Path.read_bytes, sorted(Path(plants.__file__).parent.glob("*.py"))))
    return folder / f"plants-{sha256(source).hexdigest()[:8]}" / str(seed)


def try_plant(seed: int, folder: Path) -> Trial:
    place = plant_folder(folder, seed)
    if not (record := place / "plant.json").exists():
        made = plants.make_plant(seed, place)
        record.write_text(json.dumps(made))
    study, truth, description = json.loads(record.read_text())
    study, answers = study | {"models": ["astm"]}, list[str]()
    while True:  # press the first answer of the first error, as a hurried user does
        try:
            result = pvtempfit.run(place / "measured.csv", study, place / "expected.csv")
            found = result["intervals"][0]["models"].get("astm") or {}
            notes = [note for note in result["note_details"] if note["level"] != "info"]
        except pvtempfit.InputError as refusal:
            found, mends = {}, [vars(mend) for mend in refusal.mends]
            notes = [{"code": f"refused: {refusal}", "level": "error", "mends": mends}]
        first = next((n["mends"][0] for n in notes if n["level"] == "error" and n["mends"]), None)
        if found.get("passed") is not None or not first or len(answers) == MOST_ANSWERS:
            alarms = [note["code"] for note in notes]
            return Trial(
                seed, description, truth, found.get("ratio"), found.get("passed"), alarms, answers
            )
        study = mended(study, first["settings"])
        answers.append(first["label"])


def _share(flags: list[bool]) -> str:
    return f"{sum(flags)} of {len(flags)} ({sum(flags) / max(len(flags), 1):.1%})"


def summary(trials: list[Trial]) -> str:
    wrong = _share([trial.outcome == "wrong" for trial in trials])
    quiet = _share([trial.quiet for trial in trials if not trial.kinds])
    false_passes = sum(bool(t.passed) and t.contradicts and t.outcome == "wrong" for t in trials)
    close = _share([trial.contradicts and trial.outcome == "right" for trial in trials])
    counts = Counter((kind, t.outcome) for t in trials for kind in t.kinds or ["(sound)"])
    lines = [
        f"A wrong verdict, or a ratio over {MOST_ERROR} off with no warning: {wrong}",
        f"Of those, a pass for a plant that fails: {false_passes}",
        f"The other verdict within {TOO_CLOSE} of the threshold: {close}",
        f"No verdict after {MOST_ANSWERS} answers: {_share([t.outcome == 'withheld' for t in trials])}",
        f"Sound plants with a verdict and no alarm: {quiet}",
        f"{'fault (a plant may have two)':30}" + "".join(f"{name:>10}" for name in OUTCOMES),
    ]
    for kind in sorted({kind for kind, _ in counts}):
        lines.append(f"{kind:30}" + "".join(f"{counts[kind, name]:10}" for name in OUTCOMES))
    return "\n".join(lines)


def main(folder: Path, seeds: range = REPORTED) -> None:
    trials = []
    for seed in seeds:
        trials.append(trial := try_plant(seed, folder))
        if seeds != REPORTED and (trial.outcome != "right" or not (trial.kinds or trial.quiet)):
            print(trial, flush=True)
    print(summary(trials))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    first, count = map(int, sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PVTEMPFIT_HOME"] = f"{scratch}/home"
        files = Path(os.environ.get("PVTEMPFIT_BENCHMARK_FILES") or scratch)
        main(files, range(first, first + count))
