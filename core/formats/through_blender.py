"""The formats that only Blender can write. They are declared here, and the add-on has their writers."""

from .assets.placing import DETAIL_OPTIONS
from .format import Format

FBX = Format(
    "fbx", "FBX", "A textured mesh with cut-out foliage, for game engines", (".fbx",),
    None, DETAIL_OPTIONS, "model",
)  # fmt: skip
BLEND = Format(
    "blend", "Blender", "The editable shrub, ready to render", (".blend",), None, (), "model"
)
