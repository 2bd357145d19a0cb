"""Run the named benchmarks, or all. PVTEMPFIT_BENCHMARK_FILES names a folder to keep their files in."""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

NAMES = (
    "speed",
    "scale",
    "fleet",
    "team",
    "peer",
    "temperature",
    "module_models",
    "module_faults",
    "accuracy",
    "coverage",
    "cooling",
    "wind_remedy",
    "halves",
    "losses",
    "verdicts",
    "setup",
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(NAMES)}.")
with tempfile.TemporaryDirectory() as scratch:
    os.environ["PVTEMPFIT_HOME"] = f"{scratch}/home"
    folder = Path(os.environ.get("PVTEMPFIT_BENCHMARK_FILES") or scratch)
    folder.mkdir(parents=True, exist_ok=True)
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name}", flush=True)
        import_module(f".{name}", __package__).main(folder)
