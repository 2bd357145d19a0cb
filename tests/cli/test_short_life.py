import subprocess
import sys

DEFERRING = """
import sys
from pvtempfit.cli.short_life import defer_numpys_tools

defer_numpys_tools()
import scipy.special

print("unittest" in sys.modules)
from numpy.testing import assert_allclose

assert_allclose(scipy.special.ndtri(0.5), 0)
print("unittest" in sys.modules)
"""


def test_numpys_tools_load_only_when_they_are_used():
    assert subprocess.check_output([sys.executable, "-c", DEFERRING]).split() == [b"False", b"True"]
