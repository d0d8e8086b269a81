"""Ground that shows only the shadows on it, for a transparent picture or one against an HDRI."""

from typing import Any

import numpy as np

from ...core import Scene
from ...core.geometry.meshes import Mesh
from ...core.geometry.terrain import Terrain
from ..nodes.materials import material
from .landscape import plain_reach
from .scenery import ground_object, plain
from .shot import Shot
from .soil import plot_soil

_EARTH = (0.23, 0.175, 0.115)  # which is not seen, but lights the plants from below
_JUST_UNDER = 0.001  # m


def bare_ground(scene: Any, grown: Scene | None, shot: Shot) -> None:
    """A shadow catcher, level or of a stand's terrain. Against an HDRI, a stand's soil is seen too.

    The scene's camera must be in place. One that looks up from under the ground gets no catcher.
    """
    terrain = None if grown is None or grown.lone else grown.ground
    low = 0.0 if terrain is None else float(terrain.vertices[:, 2].min()) - _JUST_UNDER
    shows_soil = terrain is not None and bool(grown and grown.plots) and not shot.transparent
    if terrain is not None and shows_soil:
        ground_object(scene, "Terrain", _mesh(terrain), plot_soil())
    if shot.engine == "eevee" or scene.camera.location.z < low:
        return
    earth = material("Earth", _EARTH, lambda t: t.out("ShaderNodeBsdfDiffuse", {0: (*_EARTH, 1)}))
    if terrain is None or terrain.is_flat or shows_soil:
        across = 0.0 if grown is None else float(np.ptp(grown.bounds, axis=0).max())
        catcher = ground_object(scene, "Ground", plain(plain_reach(across)), earth)
        catcher.location.z = low
    else:
        catcher = ground_object(scene, "Terrain", _mesh(terrain), earth)
    catcher.is_shadow_catcher = True


def _mesh(terrain: Terrain) -> Mesh:
    return Mesh(terrain.vertices, terrain.triangles, np.ones((len(terrain.vertices), 3)))
