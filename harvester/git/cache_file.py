"""A cache's file: a series of parts, of which only new ones need packing."""

import contextlib
import hashlib
import marshal
import sys
import tempfile
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

_LENGTH_BYTES = 8


class CacheFile:
    """A file of appended parts. One that is damaged, or that another version wrote, counts as empty."""

    def __init__(self, path: Path, version: str) -> None:
        self._path = path
        self._version = version
        self._packed = bytearray()
        self._is_saved = True
        with contextlib.suppress(OSError), path.open("rb") as file:
            checksum, self._packed = file.readline(), bytearray(file.read())
            if checksum != self._checksum():
                self.clear()

    def __iter__(self) -> Iterator[Any]:
        end = 0
        while (start := end + _LENGTH_BYTES) < len(self._packed):
            end = start + int.from_bytes(self._packed[end:start])
            yield marshal.loads(self._packed[start:end])

    def append(self, part: Any) -> None:
        packed = marshal.dumps(part)
        self._packed += len(packed).to_bytes(_LENGTH_BYTES) + packed
        self._is_saved = False

    def clear(self) -> None:
        self._packed = bytearray()

    def save(self) -> None:
        if self._is_saved:
            return
        with contextlib.suppress(OSError):  # without a cache the next scan is only slower
            self._path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with tempfile.TemporaryDirectory(dir=self._path.parent) as folder:
                with (draft := Path(folder, "draft")).open("wb") as file:
                    file.writelines((self._checksum(), self._packed))
                draft.replace(self._path)
            self._is_saved = True

    def _checksum(self) -> bytes:
        return f"{self._version} {zlib.crc32(self._packed)}\n".encode()


@cache
def source_digest(*sources: str) -> str:
    """Return a digest of the files in `harvester` that these globs match, to serve as a cache's version."""
    files = [file for pattern in sources for file in Path(__file__).parent.parent.glob(pattern)]
    digest = hashlib.sha256(sys.version.encode())
    for file in sorted(file for file in files if file.suffix != ".pyc"):
        digest.update(file.read_bytes())
    return digest.hexdigest()
