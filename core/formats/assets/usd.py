"""Universal Scene Description. Many plants are instances of a few prototypes.

The layer is written as text, which needs no library. Pixar's `pxr`, from usd-core or from Blender,
makes it binary where it is at hand. Levels of detail are the variant set LOD.
"""

import importlib.util
import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import ShrubError
from ...base.files import plain_letters
from ...base.whole_files import not_written, require_whole
from ...display.assets.parts import ALPHA_CUTOFF, Asset, Part, Surface, Texture
from ..format import Format
from .placing import DETAIL_OPTIONS, Chain, PlacedAssets, from_scene

Lines = Iterator[str]
_ROOT = "Plants"
_TEXTURES = "textures"  # the folder beside the layer
_ALIGNMENT = 64  # bytes, at a multiple of which each file in a .usdz must start
_ZIP_HEADER = 30  # bytes before a file's name
_UNIX = 3  # in a zip's list of systems
_PADDING_FIELD = 0x1986  # the extra field of a zip that USD pads with


def has_library() -> bool:
    """Whether the layer can be made binary."""
    return importlib.util.find_spec("pxr") is not None


def write_usd(placed: PlacedAssets, path: Path) -> None:
    """Write the kind of file that the suffix names. All but a .usdz have their textures beside them."""
    if path.suffix == ".usdc" and not has_library():
        raise ShrubError("a .usdc file needs Blender or usd-core; name it .usd, .usda or .usdz")
    layer = path.with_name("layer.usda")
    with layer.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(line + "\n" for line in _layer(placed))
    if path.suffix != ".usda" and has_library():
        layer = _binary(layer)
    pictures = {_file_name(own): own for surface in placed.surfaces for own in surface.textures}
    if path.suffix == ".usdz":
        _package(path, {layer.name: layer.read_bytes()} | {n: t.png for n, t in pictures.items()})
        layer.unlink()
        return
    layer.replace(path)
    for name, texture in pictures.items():
        (path.parent / _TEXTURES).mkdir(exist_ok=True)
        (path.parent / name).write_bytes(texture.png)


def _binary(text: Path) -> Path:
    layers = importlib.import_module("pxr.Sdf").Layer
    binary = text.with_suffix(".usdc")
    layer = layers.OpenAsAnonymous(str(text))
    try:
        is_written = layer.Export(str(binary))
    except RuntimeError:  # as the library's errors are
        is_written = False
    if not is_written:
        raise not_written(binary, "USD could not write a binary layer")
    require_whole(binary)
    text.unlink()
    return binary


def _package(path: Path, files: dict[str, bytes]) -> None:
    with path.open("wb") as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # which is dated 1980
            entry.create_system = _UNIX  # or it would tell where it was made
            padding = -(stream.tell() + _ZIP_HEADER + len(name) + 4) % _ALIGNMENT
            entry.extra = struct.pack("<HH", _PADDING_FIELD, padding) + bytes(padding)
            archive.writestr(entry, data)


def _identifier(name: str) -> str:
    """A name, which may be a user's, in the letters that USD allows."""
    words = "_".join(re.findall("[A-Za-z0-9]+", plain_letters(name)))
    return words if words[:1].isalpha() else f"Plant_{words}"


def _file_name(texture: Texture) -> str:
    return f"{_TEXTURES}/{_identifier(texture.title)}_{texture.digest}.png"


def _array(values: NDArray[Any], form: str = "%.6g") -> str:
    row = form if values.ndim == 1 else f"({','.join([form] * values.shape[1])})"
    return "[" + ",".join([row] * len(values)) % tuple(values.ravel().tolist()) + "]"


def _layer(placed: PlacedAssets) -> Lines:
    yield f'#usda 1.0\n(\n defaultPrim = "{_ROOT}"\n metersPerUnit = 1\n upAxis = "Z"\n)'
    yield f'def Xform "{_ROOT}" (kind = "assembly")\n{{'
    names = [f"{_identifier(chain[0].name)}_{n + 1}" for n, chain in enumerate(placed.chains)]
    if len(placed.chain) == 1:
        number = placed.chain[0]
        yield from _plant(placed.chains[number], _ROOT, names[number], placed.transforms[0])
    else:
        yield 'class "Prototypes"\n{'
        for name, chain in zip(names, placed.chains, strict=True):
            yield from _plant(chain, f"{_ROOT}/Prototypes", name, None)
        yield "}"
        for count, (number, matrix) in enumerate(zip(placed.chain, placed.transforms, strict=True)):
            source = f"prepend references = </{_ROOT}/Prototypes/{names[number]}>"
            yield f'def Xform "{names[number]}_{count + 1}" (instanceable = true; {source})\n{{'
            yield from (_transform(matrix), "}")
    yield "}"


def _transform(matrix: NDArray[Any]) -> str:
    rows = _array(matrix.T, "%.9g")[1:-1]
    return f'matrix4d xformOp:transform = ({rows})\nuniform token[] xformOpOrder = ["xformOp:transform"]'


def _plant(chain: Chain, parent: str, name: str, matrix: NDArray[Any] | None) -> Lines:
    """One plant with its own materials, since an instance may bind to none outside itself."""
    levels = (
        '; variants = { string LOD = "LOD0" }; prepend variantSets = "LOD"' if chain[1:] else ""
    )
    yield f'def Xform "{name}" (kind = "component"{levels})\n{{'
    if matrix is not None:
        yield _transform(matrix)
    surfaces = {part.surface.key: part.surface for asset in chain for part in asset.parts}
    paths = {}
    yield 'def Scope "Materials"\n{'
    for number, (key, surface) in enumerate(surfaces.items(), start=1):
        paths[key] = f"/{parent}/{name}/Materials/{_identifier(surface.name)}_{number}"
        yield from _material(surface, paths[key])
    yield "}"
    if chain[1:]:
        yield 'variantSet "LOD" = {'
        for level, asset in enumerate(chain):
            yield from (f'"LOD{level}" {{', *_meshes(asset, paths), "}")
        yield "}"
    else:
        yield from _meshes(chain[0], paths)
    yield "}"


def _meshes(asset: Asset, materials: dict[str, str]) -> Lines:
    for part in asset.parts:
        yield from _mesh(part, materials[part.surface.key])


def _mesh(part: Part, material: str) -> Lines:
    each = '(interpolation = "vertex")'
    name = material.rpartition("/")[2]
    box = np.stack([part.vertices.min(axis=0), part.vertices.max(axis=0)])
    yield f'def Mesh "{name}" (prepend apiSchemas = ["MaterialBindingAPI"])\n{{'
    yield 'uniform bool doubleSided = 1\nuniform token subdivisionScheme = "none"'
    yield f"rel material:binding = <{material}>"
    yield f"float3[] extent = {_array(box)}"
    yield f"int[] faceVertexCounts = {_array(np.full(len(part.triangles), 3), '%d')}"
    yield f"int[] faceVertexIndices = {_array(part.triangles.ravel(), '%d')}"
    yield f"point3f[] points = {_array(part.vertices)}"
    yield f"normal3f[] normals = {_array(part.normals, '%.3f')} {each}"
    yield f"texCoord2f[] primvars:st = {_array(part.uv, '%.5f')} {each}"
    yield f"texCoord2f[] primvars:wind = {_array(part.wind, '%.3f')} {each}"
    colours = part.tint * part.surface.colour
    yield f"color3f[] primvars:displayColor = {_array(colours, '%.3f')} {each}\n}}"


def _material(surface: Surface, path: str) -> Lines:
    yield f'def Material "{path.rpartition("/")[2]}"\n{{'
    yield f"token outputs:surface.connect = <{path}/Surface.outputs:surface>"
    yield 'def Shader "Surface"\n{\nuniform token info:id = "UsdPreviewSurface"'
    yield "color3f inputs:diffuseColor = ({:.4f}, {:.4f}, {:.4f})".format(*surface.colour)
    yield f"float inputs:roughness = {surface.roughness:.3f}"
    if surface.texture:
        yield f"color3f inputs:diffuseColor.connect = <{path}/Colour.outputs:rgb>"
    if surface.is_cut_out:
        yield f"float inputs:opacity.connect = <{path}/Colour.outputs:a>"
        yield f"float inputs:opacityThreshold = {ALPHA_CUTOFF}"
    if surface.normal_map:
        yield f"normal3f inputs:normal.connect = <{path}/Normals.outputs:rgb>"
    yield "token outputs:surface\n}"
    if surface.textures:
        yield 'def Shader "UV"\n{\nuniform token info:id = "UsdPrimvarReader_float2"'
        yield 'string inputs:varname = "st"\nfloat2 outputs:result\n}'
    if surface.texture:
        yield from _texture("Colour", surface.texture, path, "sRGB", "float outputs:a")
    if surface.normal_map:
        signed = "float4 inputs:scale = (2, 2, 2, 1)\nfloat4 inputs:bias = (-1, -1, -1, 0)"
        yield from _texture("Normals", surface.normal_map, path, "raw", signed)
    yield "}"


def _texture(name: str, texture: Texture, material: str, space: str, more: str) -> Lines:
    yield f'def Shader "{name}"\n{{\nuniform token info:id = "UsdUVTexture"'
    yield f"asset inputs:file = @./{_file_name(texture)}@"
    yield f'token inputs:sourceColorSpace = "{space}"'
    yield 'token inputs:wrapS = "repeat"\ntoken inputs:wrapT = "repeat"'
    yield f"float2 inputs:st.connect = <{material}/UV.outputs:result>"
    yield f"float3 outputs:rgb\n{more}\n}}"


USD = Format(
    "usd", "USD", "A textured mesh with cut-out foliage, for film pipelines",
    (".usd", ".usdc", ".usda", ".usdz"), from_scene(write_usd), DETAIL_OPTIONS, "model",
)  # fmt: skip
