import json
import shutil
import site
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest
from support import ROOT, command, plant, serving

from bootstrap import SOURCE

pytestmark = pytest.mark.slow

STUDY = "[site]\ndc_capacity_kw = 100\n"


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
    for folder in ("package", "assets", *SOURCE):
        installed = packages / "pvtempfit" / ("" if folder == "package" else folder)
        files = [path for path in (ROOT / folder).rglob("*.*") if path.suffix != ".pyc"]
        assert files and not [
            f for f in files if not (installed / f.relative_to(ROOT / folder)).exists()
        ]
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
        assert b"pv.state" in urllib.request.urlopen(f"{url}assets/state.js").read()
