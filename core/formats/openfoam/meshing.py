"""What meshes a case: one block, cut by the stems, with the crowns and the surface fuel as zones."""

from collections.abc import Sequence
from pathlib import Path

from ...base.arrays import Floats
from ...base.files import make_runnable
from .block import Block
from .dictionaries import Entries, write_dictionary, write_points
from .lines import Line

_POINTS = "constant/terrainPoints"
_FACES = {  # of blockMesh's hexahedron
    "inlet": ("patch", "(0 4 7 3)"),
    "outlet": ("patch", "(1 2 6 5)"),
    "sides": ("patch", "(0 1 5 4) (3 7 6 2)"),
    "top": ("patch", "(4 5 6 7)"),
    "ground": ("wall", "(0 3 2 1)"),
}
# fmt: off
_QUALITY = {
    "maxNonOrtho": 65, "maxBoundarySkewness": 4, "maxInternalSkewness": 3.5, "maxConcave": 80,
    "minVol": 1e-18, "minTetQuality": 1e-15, "minArea": -1, "minTwist": 0.02, "minDeterminant": 0.001,
    "minFaceWeight": 0.05, "minVolRatio": 0.01, "minTriangleTwist": -1, "nSmoothScale": 4,
    "errorReduction": 0.75,
}
# fmt: on


def write_block(case: Path, block: Block) -> None:
    """A box for blockMesh and, over uneven ground, the points that then take the place of its own."""
    ends = [axis.nodes[[0, -1]] for axis in (block.x, block.y, block.z)]
    ends[2] += block.ground.max()
    ring = ((0, 0), (1, 0), (1, 1), (0, 1))
    corners = [block.turn @ [ends[0][x], ends[1][y], z] for z in ends[2] for x, y in ring]
    patches = [
        f"\n    {name} {{ type {kind}; faces ({faces}); }}"
        for name, (kind, faces) in _FACES.items()
    ]
    grading = [axis.grading for axis in (block.x, block.y, block.z)]
    entries = {
        "scale": 1,
        "vertices": corners,
        "blocks": ["hex", list(range(8)), block.counts, "simpleGrading", grading],
        "edges": [],
        "boundary": patches,
    }
    write_dictionary(case / "system/blockMeshDict", entries)
    if not block.is_level:
        layers = range(len(block.z) + 1)
        write_points(case / _POINTS, map(block.layer, layers), len(layers) * block.ground.size)


def _in_air(block: Block) -> Floats:
    """A point under the top and over the middle of the core, off any face that refining makes.

    snappyHexMesh goes to each seed edge in a straight line from here, so no hill may be in the way.
    """
    x, y = (axis.start + (axis.count // 2 + 0.4137) * axis.cell for axis in (block.x, block.y))
    return block.turn @ [x, y, block.top - 0.4137 * block.z.cell]


def _geometry(name: str, line: Line) -> tuple[str, Entries]:
    if line.surfaces_by_file:
        return name, {"type": "triSurfaceMesh", "file": f'"{name}.stl"'}
    return f"{name}.stl", {"type": "triSurfaceMesh", "name": name}


def write_snappy(case: Path, block: Block, level: int | None, line: Line) -> None:
    """`level` is the stems' refinement, or None if there are no stems."""
    zone = {"level": (0, 0), "faceZone": "crown", "cellZone": "crown", "cellZoneInside": "inside"}
    wall = {"level": (level, level), "patchInfo": {"type": "wall"}}
    surfaces = {"crown": zone} if level is None else {"stems": wall, "crown": zone}
    seeds = [f'{{ file "stems.eMesh"; level {level}; }}'] if level else []
    # fmt: off
    entries = {
        "castellatedMesh": "true", "snap": "true", "addLayers": "false",
        "geometry": dict(_geometry(name, line) for name in surfaces),
        "castellatedMeshControls": {
            "maxLocalCells": 50_000_000, "maxGlobalCells": 50_000_000, "minRefinementCells": 0,
            "nCellsBetweenLevels": 1, "features": seeds, "resolveFeatureAngle": 60,
            "refinementSurfaces": surfaces,
            "refinementRegions": {}, line.inside_key: _in_air(block), "allowFreeStandingZoneFaces": "false",
        },
        "snapControls": {"nSmoothPatch": 3, "tolerance": 1.0, "nSolveIter": 20, "nRelaxIter": 5},
        "addLayersControls": {},
        "meshQualityControls": _QUALITY,
        "mergeTolerance": 1e-6,
    }
    # fmt: on
    write_dictionary(case / "system/snappyHexMeshDict", entries)


def write_zones(case: Path, names: Sequence[str]) -> None:
    """Have topoSet make each cell zone from the cells in which the field of its name is 1."""
    actions = []
    for name in names:
        new = f"name {name}; action new;"
        actions += [
            f"\n    {{ {new} type cellSet; source fieldToCell; field {name}; min 0.5; max 2; }}",
            f"\n    {{ {new} type cellZoneSet; source setToCellZone; set {name}; }}",
        ]
    write_dictionary(case / "system/topoSetDict", {"actions": actions})


def write_allrun(case: Path, block: Block, has_zones: bool, line: Line) -> None:
    """The script that meshes the case, and maps the fuel onto the mesh."""

    def block_of(folder: str) -> list[str]:
        follow = f"cp {folder}/{_POINTS} {folder}/constant/polyMesh/points"
        return [f"blockMesh -case {folder}", *([] if block.is_level else [follow])]

    commands = [
        "#!/bin/sh -e",
        f"# Meshes the case, for the OpenFOAM of {line.title}. Then run {line.solver}.",
        'cd "$(dirname "$0")"',
        *line.setup.splitlines(),
        *block_of("."),
        "snappyHexMesh -overwrite",
        "checkMesh",
        "# snappyHexMesh renumbers the cells, so the fuel is kept on a block of its own, and mapped.",
        *block_of("canopy"),
        f"mapFieldsPar canopy -sourceTime 0 -mapMethod {line.map_method}",
        *(["topoSet"] if has_zones else []),
    ]
    write_dictionary(case / "system/mapFieldsDict", {"patchMap": [], "cuttingPatches": []})
    (case / "Allrun").write_text("\n".join(commands) + "\n", encoding="ascii", newline="\n")
    make_runnable(case / "Allrun")
