import pytest
from release.visitor import Visitor

from pvtempfit.components.dashboard import create_app


@pytest.fixture(scope="session")
def copies(tmp_path_factory):
    return tmp_path_factory.mktemp("released-homes")


@pytest.fixture
def stored_home(release, copies):
    """One copy for the tests that only read it, so that they share its cache."""
    home = copies / release.name
    return home if home.exists() else release.copy_home(home)


@pytest.fixture
def inputs(release, tmp_path):
    return release.copy_inputs(tmp_path / "inputs")


@pytest.fixture
def start(stored_home, monkeypatch):
    """Start a server on the stored home, with more PVTEMPFIT_ variables."""
    monkeypatch.setenv("PVTEMPFIT_HOME", str(stored_home))

    def start_server(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"PVTEMPFIT_{name}", str(value))
        return create_app().server

    return start_server


@pytest.fixture
def owner(release, start):
    return Visitor(start(), release.home["owner"]["cookie"])
