import json
import shutil
import site
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest
from support import ROOT, command, plant, serving

from pvtempfit import service
from pvtempfit.service.processes import spare_cores

STUDY = "[site]\ndc_capacity_kw = 100\n"


def test_results_go_to_stdout_and_notes_to_stderr(save, tmp_path):
    report = tmp_path / "report.html"
    done = command("run", save(plant()), "--study", save(STUDY, "s.toml"), "--report", report)
    assert (
        done.returncode == 0
        and "Sandia (Default)" in done.stdout
        and "a ratio of 1.00" in done.stdout
    )
    assert "No clear-sky test ran" in done.stderr and "No clear-sky" not in done.stdout
    assert "a ratio of 1.00" in report.read_text("utf-8")
    assert "1,344 rows every 15 min" in command("inspect", save(plant())).stdout


def test_quick_and_two_cores_give_the_same_numbers_as_one(save, tmp_path, monkeypatch):
    path, study = save(plant(days=170, step="1min")), save(STUDY, "s.toml")
    assert path.stat().st_size > spare_cores.MIN_BYTES
    full, quick = (
        json.loads(command("run", path, "--study", study, "--json", *f).stdout)
        for f in ([], ["--quick"])
    )
    monkeypatch.setenv("PVTEMPFIT_HOME", str(tmp_path / "other"))
    assert service.run(path, study)["findings"] == full["findings"]
    for short, whole in zip(quick["intervals"], full["intervals"], strict=True):
        assert short["models"]["faiman"].items() < whole["models"]["faiman"].items()


def test_a_refusal_is_a_plain_message(save):
    done = command("run", save("", "empty.csv"), "--json")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("error: empty.csv is empty") and "Traceback" not in done.stderr


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_works_installed_outside_the_checkout(tmp_path, save, source):
    copy, environment = tmp_path / "source", tmp_path / "venv"
    shutil.copytree(
        ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build")
    )

    def call(*arguments):
        subprocess.run(list(map(str, arguments)), cwd=copy, check=True, capture_output=True)

    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel")
        (target,) = copy.glob("dist/*.whl")
    else:
        call("git", "init")
        call("git", "add", ".")
        call(
            "git",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "commit",
            "-m",
            "Copy",
        )
        target = f"git+{copy.as_uri()}"
    call(sys.executable, "-m", "venv", "--without-pip", environment)
    tools = environment / Path(sys.executable).parent.name
    call(sys.executable, "-m", "pip", "--python", environment, "install", "--no-deps", target)
    shutil.rmtree(copy, ignore_errors=True)
    (packages,) = environment.rglob("site-packages")
    assert not {"models", "data"} & {path.name for path in packages.iterdir()}
    # Borrow the libraries. A folder named in a .pth file does not run the checkout's own hook.
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))

    options = {"program": tools / "pvtempfit", "cwd": tmp_path}
    done = command(
        "run",
        save(plant()),
        "--study",
        save(STUDY, "s.toml"),
        "--json",
        "--report",
        "r.html",
        **options,
    )
    assert json.loads(done.stdout)["intervals"][0]["models"]["astm"]["ratio"] == pytest.approx(
        1, abs=0.01
    )
    with serving(tmp_path / "home", **options) as url:
        assert b"pv.state" in urllib.request.urlopen(f"{url}assets/1-state.js").read()
