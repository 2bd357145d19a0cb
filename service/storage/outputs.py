"""Where the report and the workbook go: never over an input, and otherwise as a shell's `>` would."""

import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ...data.messages import InputError
from .dataset import input_files
from .home import atomic_write


@contextmanager
def _refusing(name: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"The {name} cannot be written to {path}: {error.strerror}.") from None


def _identity(path: Path) -> object:
    """Equal for any two names of one file, even if it does not exist yet."""
    try:
        facts = path.stat()
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return facts.st_dev, facts.st_ino


def _require_writable(path: Path) -> None:
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise OSError(0, "it is a folder. Add a file's name")
        holder = path
    except FileNotFoundError:
        holder = Path(os.path.realpath(path)).parent
    if not holder.exists():
        raise OSError(0, "its folder does not exist. Make it, or choose another")
    if not os.access(holder, os.W_OK):
        raise OSError(0, "it is read-only. Choose another place")


def check_outputs(outputs: dict[str, Path], data: Sequence[Path], study: Path | None) -> None:
    """Refuse at once what would harm an input, or fail only after the computation."""
    inputs = [file.path for file in input_files(data)] + ([study] if study else [])
    taken = {_identity(path): f"the input {path}" for path in inputs}
    for name, path in outputs.items():
        if other := taken.get(_identity(path)):
            raise InputError(f"The {name} {path} would overwrite {other}. Choose another name.")
        taken[_identity(path)] = f"the {name}"
        with _refusing(name, path):
            _require_writable(path)


def _is_standard_output(path: Path) -> bool:
    with suppress(OSError, AttributeError):  # either may be absent
        return os.path.samestat(path.stat(), os.fstat(sys.stdout.fileno()))
    return False


def _can_be_swapped(path: Path, target: Path) -> bool:
    """Whether a new file at `target` loses nothing. A pipe, a device or a hard link must stay."""
    if not path.exists():
        return True
    return target.is_file() and target.stat().st_nlink == 1 and os.access(target.parent, os.W_OK)


def _copy_permissions(old: Path, new: str) -> None:
    with suppress(FileNotFoundError):
        facts = old.stat()
        # Only root may give a file away, but a member may set its group.
        for owner in (facts.st_uid, -1) if hasattr(os, "chown") else ():
            with suppress(OSError):
                os.chown(new, owner, facts.st_gid)
        os.chmod(new, stat.S_IMODE(facts.st_mode))


def write_output(name: str, path: Path, content: bytes) -> None:
    """A plain file is swapped whole, so that a failed write leaves the earlier one."""
    target = Path(os.path.realpath(path))
    with _refusing(name, path):
        if _is_standard_output(path):  # opened again, it would be written over by the result
            with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
                stream.write(content)
        elif _can_be_swapped(path, target):
            with atomic_write(target) as file:
                _copy_permissions(target, file.name)
                file.write(content)
        else:
            path.write_bytes(content)
