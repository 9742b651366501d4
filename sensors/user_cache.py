"""The user's cache folder, which holds the landmark model, videos' traces and public recordings."""

import os
import tempfile
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return Path(os.environ.get("PTT_CACHE") or platformdirs.user_cache_dir("ptt-study"))


def keep(path: Path, content: bytes) -> None:
    """Put a file into the cache, whole or not at all. A cache that cannot be written only costs time."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            draft.write_bytes(content)
            draft.replace(path)
    except OSError:
        return
