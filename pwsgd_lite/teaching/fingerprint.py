"""Tell when a notebook must be run again, for grading or for the book.

Its saved outputs go stale when the package changes, though its own code is the same.
"""

import hashlib
from importlib.metadata import version
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
SOURCE_SUFFIXES = {".py", ".js", ".css"}


def fingerprint(*libraries: str) -> str:
    """Return a digest of the package's source and of the libraries' versions."""
    digest = hashlib.sha256()
    for path in sorted(p for p in PACKAGE.rglob("*.*") if p.suffix in SOURCE_SUFFIXES):
        digest.update(path.relative_to(PACKAGE).as_posix().encode() + path.read_bytes())
    for library in libraries:
        digest.update(version(library).encode())
    return digest.hexdigest()[:16]
