"""Tell whether an input is still the one that a saved result came from."""

import hashlib
from pathlib import Path

_SAMPLE_BYTES = 1 << 16


def fingerprint(path: Path) -> str:
    """Of place, size, time of change and both ends; reading all of a video would cost too much."""
    digest = hashlib.sha256(bytes(path.resolve()))
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        status = file.stat()
        digest.update(
            bytes(file.name, "utf-8", "replace") + b"%d %d" % (status.st_size, status.st_mtime_ns)
        )
    if path.is_file():
        with path.open("rb") as content:
            digest.update(content.read(_SAMPLE_BYTES))
            content.seek(max(0, path.stat().st_size - _SAMPLE_BYTES))
            digest.update(content.read())
    return digest.hexdigest()[:20]
