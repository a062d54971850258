"""The published models, as study files."""

from __future__ import annotations

from pathlib import Path

_FOLDER = Path(__file__).parent / "studies"


def studies() -> dict[str, Path]:
    """The file of each built-in study, by name."""
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}
