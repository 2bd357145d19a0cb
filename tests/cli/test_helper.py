"""`run` gives the same result whatever becomes of its helper process."""

import json
import os
import subprocess
import sys

import pytest
from support import plant

from pvtempfit.cli.helper import MIN_BYTES, helped_analysis
from pvtempfit.service import InputError
from pvtempfit.service.processes.forking import has_spare_core
from pvtempfit.service.storage.dataset import Dataset

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not has_spare_core(), reason="only Linux forks, with two cores"),
]
# The command waits for the helper to end, so the helper has every chance to do harm.
HELPER_LEADS = """
import os, signal
from pvtempfit.cli.main import main
from pvtempfit.service.storage.stages import Runner

def die(*arguments):
    open("died", "w").close()
    os.kill(os.getpid(), signal.SIGKILL)

os.register_at_fork(
    after_in_child=lambda: {},
    after_in_parent=lambda: os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOWAIT),
)
main()
"""


@pytest.fixture
def run(save, tmp_path):
    path = save(plant(days=30, step="1min"))
    assert path.stat().st_size > MIN_BYTES

    def printed(home, script, *flags, **options):
        line = [sys.executable, "-c", script, "run", path, "--json", *flags]
        environment = os.environ | {"PVTEMPFIT_HOME": str(tmp_path / home)}
        return json.loads(subprocess.check_output(line, cwd=tmp_path, env=environment, **options))

    return printed


def test_a_helper_may_do_all_its_share_or_be_killed_within_a_stage(run, tmp_path):
    helped = run("helped", HELPER_LEADS.format("None"))
    alone = run("alone", HELPER_LEADS.format("setattr(Runner, 'recordings', die)"))
    assert (tmp_path / "died").exists() and helped == alone
    assert helped["intervals"][0]["models"]["faiman"]["ratio_95"]


@pytest.mark.parametrize("tracking", ["false", "true"])
def test_the_helper_spares_the_command_the_loading_of_pvlib(run, tmp_path, tracking):
    site = f"latitude = 39\nlongitude = -77\ntilt = 20\nazimuth = 180\ntracking = {tracking}"
    (tmp_path / "study.toml").write_text(f"[site]\n{site}\n")
    barring = (
        "import sys; os.register_at_fork(after_in_parent=lambda: sys.modules.update(pvlib=None))"
    )
    script = HELPER_LEADS.format("None").replace("main()", f"{barring}\nmain()")
    assert "clear_sky" in run("spared", script, "--study", "study.toml")["filters"]


def test_a_study_may_come_from_a_pipe(run):
    study = b"[site]\ndc_capacity_kw = 123\n"
    found = run("piped", HELPER_LEADS.format("None"), "--study", "/dev/stdin", input=study)
    assert found["dc_capacity"] == {"kw": 123, "estimated": False}


def test_a_file_deleted_after_its_hashing_is_named(save, tmp_path, monkeypatch):
    monkeypatch.setenv("PVTEMPFIT_HOME", str(tmp_path / "empty"))  # a cached result needs no file
    path = save(plant())
    hashed = Dataset.from_paths([path])
    path.unlink()
    monkeypatch.setattr(Dataset, "from_paths", lambda files: hashed)
    refused = pytest.raises(InputError, match="is missing or was deleted")
    with refused, helped_analysis([path], None, None, False):
        pass
