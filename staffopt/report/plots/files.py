"""The files in which a picture can be saved."""

from pathlib import Path

from staffopt.formats.files import disk

SUFFIXES = (".png", ".svg", ".pdf")


def require_picture_path(path: Path) -> None:
    """Raise an error unless a picture can be saved under this name."""
    disk.require_writable(path, SUFFIXES)
