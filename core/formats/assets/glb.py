"""Binary glTF 2.0. Each variant is one mesh, which the nodes of its plants share.

Lower levels of detail hang on a plant's node by the extension MSFT_lod. They are also a second
scene, for programs that do not know it.
"""

import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats
from ...display.assets.parts import ALPHA_CUTOFF, Part, Surface, Texture
from ..format import Format
from .placing import DETAIL_OPTIONS, PlacedAssets, from_scene

Json = dict[str, Any]
_COMPONENTS = {"<f4": 5126, "<u4": 5125, "<u2": 5123, "u1": 5121}
_SWAP = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]])  # z up to y up
_VERTICES, _INDICES = 34962, 34963
_LEVELS = "MSFT_lod"
_FIRST_SWITCH = 0.3  # share of the screen's height, below which the second level is drawn
_NO_SHEAR = 1e-6  # cosine between two axes of a matrix


class _Document:
    """The JSON and the buffer, as they are filled."""

    def __init__(self) -> None:
        self.tables: dict[str, list[Json]] = {}
        self.blocks: list[bytes] = []
        self.size = 0
        self._textures: dict[str, int] = {}

    def add(self, table: str, entry: Json) -> int:
        self.tables.setdefault(table, []).append(entry)
        return len(self.tables[table]) - 1

    def view(self, data: bytes, **more: Any) -> int:
        place = {"buffer": 0, "byteOffset": self.size, "byteLength": len(data)}
        self.blocks.append(data + bytes(-len(data) % 4))
        self.size += len(self.blocks[-1])
        return self.add("bufferViews", place | more)

    def accessor(self, values: NDArray[Any], dtype: str, **more: Any) -> int:
        """For indices, or for an array whose rows are a multiple of 4 bytes."""
        array = np.ascontiguousarray(values, dtype=dtype)
        kind = "SCALAR" if array.ndim == 1 else f"VEC{array.shape[1]}"
        view = self.view(array.tobytes(), target=_INDICES if array.ndim == 1 else _VERTICES)
        layout = {"componentType": _COMPONENTS[dtype], "type": kind, "count": len(array)}
        return self.add("accessors", {"bufferView": view, **layout, **more})

    def texture(self, texture: Texture) -> Json:
        if texture.digest not in self._textures:
            image = {"name": texture.title, "mimeType": "image/png"}
            source = self.add("images", image | {"bufferView": self.view(texture.png)})
            self._textures[texture.digest] = self.add("textures", {"source": source})
        return {"index": self._textures[texture.digest]}

    def write(self, path: Path, **more: Any) -> None:
        whole = {"asset": {"version": "2.0", "generator": "Shrubwright"}, **more, **self.tables}
        text = json.dumps(whole | {"buffers": [{"byteLength": self.size}]}).encode()
        text += b" " * (-len(text) % 4)
        with path.open("wb") as file:
            file.write(struct.pack("<4sII", b"glTF", 2, 28 + len(text) + self.size))
            file.write(struct.pack("<I4s", len(text), b"JSON") + text)
            file.write(struct.pack("<I4s", self.size, b"BIN"))
            file.writelines(self.blocks)


def _y_up(vectors: Floats) -> Floats:
    return (vectors @ _SWAP[:3, :3].T).astype(np.float32)


def _material(document: _Document, surface: Surface) -> int:
    shader: Json = {"metallicFactor": 0, "roughnessFactor": min(surface.roughness, 1)}
    material: Json = {"name": surface.name, "doubleSided": True, "pbrMetallicRoughness": shader}
    if surface.texture:
        shader["baseColorTexture"] = document.texture(surface.texture)
    else:
        shader["baseColorFactor"] = [*np.clip(surface.colour, 0, 1).tolist(), 1]
    if surface.is_cut_out:
        material |= {"alphaMode": "MASK", "alphaCutoff": ALPHA_CUTOFF}
    if surface.normal_map:
        material["normalTexture"] = document.texture(surface.normal_map)
    return document.add("materials", material)


def _primitive(document: _Document, part: Part, material: int) -> Json:
    """glTF counts v from the top. Importers turn it back, so the wind's weights are turned too."""
    points = _y_up(part.vertices)
    box = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
    wind = np.rint(65535 * (part.wind.clip(0, 1) * [1, -1] + [0, 1]))
    attributes = {
        "POSITION": document.accessor(points, "<f4", **box),
        "NORMAL": document.accessor(_y_up(part.normals), "<f4"),
        "TEXCOORD_0": document.accessor(part.uv * [1, -1] + [0, 1], "<f4"),
        "TEXCOORD_1": document.accessor(wind, "<u2", normalized=True),
    }
    if part.tint.min() < 1:
        tint = np.rint(255 * np.column_stack([part.tint.clip(0, 1), np.ones(len(points))]))
        attributes["COLOR_0"] = document.accessor(tint, "u1", normalized=True)
    if part.surface.normal_map:
        tangents = np.column_stack([_y_up(part.tangents[:, :3]), part.tangents[:, 3]])
        attributes["TANGENT"] = document.accessor(tangents, "<f4")
    indices = document.accessor(part.triangles.ravel(), "<u2" if len(points) < 65535 else "<u4")
    return {"attributes": attributes, "indices": indices, "material": material}


def _matrix(matrix: Floats) -> Json:
    return {} if np.array_equal(matrix, np.eye(4)) else {"matrix": matrix.T.ravel().tolist()}


def _placed_node(document: _Document, node: Json, matrix: Floats) -> int:
    """A node under a 4x4 matrix. One node cannot shear, so that takes a second one."""
    axes = matrix[:3, :3] / np.linalg.norm(matrix[:3, :3], axis=0)
    if np.abs(axes.T @ axes - np.eye(3)).max() < _NO_SHEAR:
        return document.add("nodes", node | _matrix(matrix))
    turn, sizes, first_turn = np.linalg.svd(matrix[:3, :3])
    inner, outer = np.eye(4), matrix.copy()
    inner[:3, :3], outer[:3, :3] = first_turn, turn * sizes
    child = document.add("nodes", node | _matrix(inner))
    return document.add("nodes", {"name": node["name"], "children": [child], **_matrix(outer)})


def write_glb(placed: PlacedAssets, path: Path) -> None:
    document = _Document()
    materials = {own.key: _material(document, own) for own in placed.surfaces}
    finest: list[Json] = []
    lower: list[int] = []
    for chain in placed.chains:
        nodes = []
        for level, asset in enumerate(chain):
            name = f"{asset.name}_LOD{level}" if chain[1:] else asset.name
            parts = [_primitive(document, own, materials[own.surface.key]) for own in asset.parts]
            mesh = document.add("meshes", {"name": name, "primitives": parts})
            nodes.append({"name": name, "mesh": mesh})
        finest.append(nodes[0])
        if ids := [document.add("nodes", node) for node in nodes[1:]]:
            shares = [_FIRST_SWITCH / 3**level for level in range(len(ids))]
            nodes[0]["extensions"] = {_LEVELS: {"ids": ids}}
            nodes[0]["extras"] = {"MSFT_screencoverage": [*shares, 0]}
            lower += ids

    roots = []
    for number, matrix in zip(
        placed.chain.tolist(), _SWAP @ placed.transforms @ _SWAP.T, strict=True
    ):
        node = finest[number]
        if "extensions" in node:  # a lower level replaces the node, so its place must be above it
            node = {
                "name": placed.chains[number][0].name,
                "children": [document.add("nodes", node)],
            }
        roots.append(_placed_node(document, node, matrix))
    document.add("scenes", {"name": "Plants", "nodes": roots})
    if lower:
        document.add("scenes", {"name": "Lower Levels", "nodes": lower})
    document.write(path, scene=0, **({"extensionsUsed": [_LEVELS]} if lower else {}))


GLB = Format(
    "glb", "glTF", "A textured mesh with cut-out foliage, for games and the web", (".glb",),
    from_scene(write_glb), DETAIL_OPTIONS, "model",
)  # fmt: skip
