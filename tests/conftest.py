import os
from pathlib import Path

import pytest
from hypothesis import settings

from pvtempfit.service.opening import open_analysis
from pvtempfit.service.workspace import State, Workspace

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
os.environ.setdefault("OMP_NUM_THREADS", "1")  # the test processes share the cores
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Otherwise each command and server that a test starts would compile the whole source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    os.environ["PVTEMPFIT_HOME"] = str(folder)
    return folder


@pytest.fixture(scope="session")
def demo_home(tmp_path_factory, worker_id):
    """One folder for all test processes, so that each demo is simulated once."""
    base = tmp_path_factory.getbasetemp()
    return (base if worker_id == "master" else base.parent) / "demo-home"


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        reason = "the real data in ../shared/data is absent"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return folder


@pytest.fixture(scope="session")
def demo(demo_home):
    workspace = Workspace(demo_home)
    return lambda name, **study: workspace.analysis(State(data=[f"demo-{name}"], study=study))


@pytest.fixture
def save(tmp_path):
    """Write a frame as CSV, or text or bytes as they are."""

    def write(content, name="plant.csv", **options):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str | bytes):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            content.to_csv(path, **options)
        return path

    return write


@pytest.fixture
def read():
    return lambda files, study=None: open_analysis(files, study).with_every_role.table.frame()
