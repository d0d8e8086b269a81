"""What each pixel shows: its depth, its normal, its class of fuel and its plant."""

from collections.abc import Mapping
from pathlib import Path

from ...core import ShrubError
from .staging import Stage


def write_passes(stage: Stage, paths: Mapping[str, Path], camera: Path) -> None:
    """Write each named pass of the stage's frame, and its camera. The stage is left as it was."""
    raise ShrubError("passes are not available")
