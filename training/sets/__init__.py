"""The data sets. Each is a module with a function `items`, and a manifest of the same name."""

from __future__ import annotations

from .manifest import FOLDER, TRAINS, VALIDATES, read_manifest

__all__ = ["TRAINS", "VALIDATES", "names", "read_manifest"]


def names(use: str | None = None) -> list[str]:
    """Of all the sets, or of those with one use."""
    found = sorted(path.stem for path in FOLDER.glob("*.json"))
    return [name for name in found if use in (None, read_manifest(name)["use"])]
