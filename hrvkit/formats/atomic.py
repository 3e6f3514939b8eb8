"""Write files so that a failure leaves either the old result or one that is plainly not whole."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hrvkit.errors import OutputError

UNFINISHED = ".hrvkit-unfinished"
_STAGING_PREFIX = ".hrvkit-staging-"


@contextmanager
def explained(target: Path) -> Iterator[None]:
    """Turn a failure of the file system into one line."""
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise OutputError(
            f"cannot write {target}: {cause}; free some space or choose another place"
        ) from error


@contextmanager
def replacing_file(target: Path) -> Iterator[Path]:
    """Yield a path to write; it becomes `target` only if all went well."""
    with explained(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_STAGING_PREFIX, dir=target.parent) as staging:
            path = Path(staging) / target.name
            yield path
            _flush(path)
            path.replace(target)


@contextmanager
def replacing_files(folder: Path, names: Collection[str], seal: str) -> Iterator[Path]:
    """Yield a folder to write in; its files then replace all of `names` in `folder`.

    Other files stay. `seal` is the file that marks the set as whole: it goes first and comes last.
    """
    with explained(folder):
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for leftover in folder.glob(f"{_STAGING_PREFIX}*"):
                shutil.rmtree(leftover, ignore_errors=True)
            with tempfile.TemporaryDirectory(prefix=_STAGING_PREFIX, dir=folder) as staging:
                yield Path(staging)
                written = sorted(Path(staging).iterdir(), key=lambda path: path.name == seal)
                for path in written:
                    _flush(path)
                (folder / UNFINISHED).touch()
                for name in sorted(names, key=lambda name: name != seal):
                    (folder / name).unlink(missing_ok=True)
                for path in written:
                    path.replace(folder / path.name)
                (folder / UNFINISHED).unlink()
        finally:
            if is_new:
                with suppress(OSError):
                    folder.rmdir()  # succeeds only if nothing arrived


def refuse_overwriting(targets: Collection[Path], inputs: Collection[Path | None]) -> None:
    """Stop before any of `targets` would replace an input."""
    for target in filter(Path.exists, targets):
        if any(source and source.exists() and source.samefile(target) for source in inputs):
            raise OutputError(f"writing {target} would overwrite the input; choose another folder")


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
