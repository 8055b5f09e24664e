"""Finds the folders that ship with the service."""

from pathlib import Path


def bundled_folder(name: str) -> Path:
    """A wheel carries the folder inside the package; a checkout has it at the root."""
    package = Path(__file__).parent
    packaged = package / "bundled" / name
    return packaged if packaged.is_dir() else package.parents[1] / name
