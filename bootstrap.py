"""Set up a private environment in .venv, then serve, test or check. It needs only Python 3.11+.

python bootstrap.py serve [--host H] [--port N]
python bootstrap.py test [pytest's arguments]
python bootstrap.py quick [pytest's arguments]
python bootstrap.py check
python bootstrap.py benchmark [names]
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
TOOLS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
SOURCE = ("cli", "components", "data", "models", "service")
# A worker that is done takes over tests from the other, so that the slow ones at the end are shared.
IN_PARALLEL = ("-n", "2", "--dist", "worksteal")
BROWSER_PACKAGE = "chromium-headless-shell"
BROWSERS = (BROWSER_PACKAGE, "chromium", "chromium-browser", "google-chrome")


def call(*command: str | Path, folder: Path = ROOT) -> None:
    if code := subprocess.call([str(part) for part in command], cwd=folder):
        sys.exit(code)


def install(extras: str) -> None:
    """Install the project, unless the same requirements are already in place."""
    inputs = (ROOT / "pyproject.toml").read_bytes() + str(ROOT).encode()
    stamp = ENVIRONMENT / f"installed{extras}-{hashlib.sha256(inputs).hexdigest()[:12]}"
    if stamp.exists():
        return
    print("Installing into .venv; the first time takes a minute or two.", file=sys.stderr)
    if not shutil.which("pip", path=TOOLS):
        venv.create(ENVIRONMENT, with_pip=True)
    call(TOOLS / "python", "-m", "pip", "install", "--quiet", "--editable", f".{extras}")
    stamp.touch()


def find_browser() -> str | None:
    """The Chromium for tests and benchmarks. None leaves the choice to Playwright."""
    installed = filter(None, map(shutil.which, BROWSERS))
    return os.environ.get("PVTEMPFIT_BROWSER") or next(installed, None)


def install_system_programs() -> None:
    """A browser, Redis and a spreadsheet from the system's packages, if that is possible."""
    found = {
        BROWSER_PACKAGE: find_browser(),
        "redis-server": shutil.which("redis-server"),
        "libreoffice-calc-nogui": shutil.which("soffice"),
    }
    missing = [package for package, present in found.items() if not present]
    if missing and shutil.which("apt-get") and os.geteuid() == 0:
        call("apt-get", "update", "-qq")
        packages = "fonts-liberation", *missing
        call("apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages)


def install_everything() -> None:
    with ThreadPoolExecutor(1) as beside:
        programs = beside.submit(install_system_programs)
        install("[test]")
        programs.result()
    if not find_browser():
        call(TOOLS / "playwright", "install", "chromium")


def check() -> None:
    call(TOOLS / "ruff", "check", ".")
    call(TOOLS / "ruff", "format", "--check", ".")
    call(TOOLS / "biome", "lint", "--error-on-warnings")
    # mypy and the import rules need the folders under their installed name.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "package", folder / "pvtempfit")
        for part in SOURCE:
            shutil.copytree(ROOT / part, folder / "pvtempfit" / part)
        for script in ("app.py", "bootstrap.py", "pyproject.toml"):
            shutil.copy(ROOT / script, folder)
        shutil.copytree(ROOT / "benchmarks", folder / "benchmarks")
        call(TOOLS / "mypy", "--explicit-package-bases", ".", folder=folder)
        call(TOOLS / "lint-imports", "--no-cache", "--no-logo", folder=folder)


def main() -> None:
    command, *arguments = sys.argv[1:] or [""]
    if command not in ("serve", "test", "quick", "check", "benchmark"):
        sys.exit(__doc__)
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("pvtempfit needs Python 3.11 or newer.")
    if command in ("test", "benchmark"):
        install_everything()
    else:
        install("" if command == "serve" else "[test]")
    if command == "serve":
        if os.name != "nt":  # so that signals reach the server itself
            os.execv(TOOLS / "pvtempfit", ["pvtempfit", "serve", *arguments])
        call(TOOLS / "pvtempfit", "serve", *arguments)
    elif command == "check":
        check()
    elif command == "quick":
        call(TOOLS / "python", "-m", "pytest", *IN_PARALLEL, "-m", "not slow", *arguments)
    else:
        module = ("pytest", *IN_PARALLEL) if command == "test" else ("benchmarks",)
        call(TOOLS / "python", "-m", *module, *arguments)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
