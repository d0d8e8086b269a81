"""A whole input deck for QUIC-Fire. FIRETEC reads its fuel and topography files too."""

from pathlib import Path

from ...base.parameters import Values
from ...scene.scene import Scene
from ..format import Format
from ..local_frame import double_precision
from .deck import write_deck
from .fuel import write_fuel
from .grid import fuel_on_grid
from .ignition import lighting_of
from .options import OPTIONS
from .records import record
from .topography import topography_of

__all__ = ["QUICFIRE", "record"]


def _write(scene: Scene, folder: Path, options: Values) -> list[str]:
    fuel = fuel_on_grid(scene, options)
    ground = topography_of(scene, fuel.grid, options)
    lighting = lighting_of(fuel, options)
    write_fuel(fuel, ground, folder, options)
    of_deck = write_deck(fuel, ground, lighting, folder, options)
    nx, ny, nz = fuel.grid.shape.tolist()
    return [
        f"nx = {nx}, ny = {ny}, nz = {nz}; see grid.json",
        *fuel.balance.of_voxels(fuel.voxels),
        *fuel.notes,
        *ground.notes,
        *lighting.notes,
        *of_deck,
    ]


QUICFIRE = Format(
    "quicfire", "QUIC-Fire", "A deck for QUIC-Fire, whose trees*.dat files FIRETEC reads too", (),
    _write, OPTIONS, reach=double_precision,  # its files count cells, and its corner is text
)  # fmt: skip
