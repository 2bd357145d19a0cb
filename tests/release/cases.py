"""Run a test for every recorded release."""

import pytest
from release.recordings import releases

each_release = pytest.mark.parametrize("release", releases(), ids=lambda release: release.name)


def each(names):
    """Run a test for each of `names(release)` too. Those that need a demo are slow."""
    cases = [
        pytest.param(
            release,
            name,
            id=f"{release.name}-{name}",
            marks=[pytest.mark.slow] if name.startswith("demo-") else [],
        )
        for release in releases()
        for name in names(release)
    ]
    return pytest.mark.parametrize(("release", "name"), cases)
