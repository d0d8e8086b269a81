"""The formats that only Blender can write. They are declared here, and the add-on has their writers."""

from .assets.placing import DETAIL_OPTIONS
from .format import Format
from .local_frame import FAR_FOR_CELLS

FBX = Format(
    "fbx", "FBX", "A textured mesh with cut-out foliage, for game engines", (".fbx",),
    None, DETAIL_OPTIONS, "model",
)  # fmt: skip
BLEND = Format(
    "blend", "Blender", "The editable shrub, ready to render", (".blend",), None, (), "model",
    reach=lambda options: FAR_FOR_CELLS,  # no terrain is as high, so a stand stays editable as one
)  # fmt: skip
