"""Export a shrub into each of the vegetation cases that come with FDS, and check some in FDS itself.

    python scripts/validate_fds_cases.py PATH_TO_FDS_CHECKOUT [--run [CASE ...]]

A case counts if its text matches VEGETATION. It is read if the whole export succeeds.
"""

import argparse
import csv
import os
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from shrubwright.core import ShrubError, export, load
from shrubwright.core.base.files import read_text
from shrubwright.core.formats.fds.own import OwnCase
from shrubwright.core.scene.scene import Scene, scene_of

VEGETATION = "MOISTURE_|SURFACE_VOLUME_RATIO|VEG_LSET|BULK_DENSITY_FILE|vegetation"
# Chosen to differ in kind, and to be small enough for one core.
CHECKED = (
    "vegetation_absorb",
    "geom_ls_restart_a",
    "part_drag_stretched",
    "particle_surface_density",
    "Needle_TGA_A",
    "crib_drag",
    "ground_vegetation_radi",
    "PineNeedles_20kg_050cms",
    "tree_2_m_14_pc",
    "Case_C064_BFM_crude",
)
NAME = "check"
CELLS_TALL = 8
FDS_SECONDS = 300
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
# A later TIME, RADI or DUMP line overrides an earlier one.
SHORT_RUN = f"""
&TIME T_BEGIN=0, T_END=0.002, DT=0.001 /
&RADI RADIATION=F /
&DUMP DT_DEVC=0.001 /
&CATF OTHER_FILES='{NAME}_fuel.inc' /
"""


def export_into(case: Path, shrub: Scene, folder: Path) -> list[str]:
    """Export the shrub, some cells tall, at the foot of the first mesh, or higher if that is solid."""
    mesh = OwnCase.read(case, NAME).meshes[0]
    scale = CELLS_TALL * float(np.min(np.diff(mesh.box)[:, 0] / mesh.counts)) / shrub.heights[0]
    x, y, _ = mesh.box.mean(axis=1)
    *lower, highest = np.linspace(mesh.box[2, 0], mesh.box[2, 1], 8, endpoint=False)

    def at(z: float) -> list[str]:
        placed = shrub.transformed(np.column_stack([scale * np.eye(3), [x, y, z]]))
        return export(placed, folder, "fds", name=NAME, mesh_from=case, bdf_folder=".")

    for z in lower:
        try:
            return at(z)
        except ShrubError as error:
            if "all of the fuel is inside" not in str(error):
                raise
    return at(highest)


def survey(cases: list[Path], shrub: Scene) -> None:
    counts = Counter()
    for case in cases:
        with tempfile.TemporaryDirectory() as folder:
            try:
                lines = export_into(case, shrub, Path(folder))
            except ShrubError as error:
                print(f"{case.name}: {error}")
                continue
        counts["read"] += 1
        for words in ("outside your meshes", "inside your obstacles", "not counted", "FDS ignores"):
            counts[words] += any(words in line for line in lines)
    print(f"{counts['read']} of {len(cases)} cases are read: {dict(counts)}")


def kilograms(lines: list[str], pattern: str) -> float:
    return sum(map(float, re.findall(pattern.format(r"(\S+) kg"), "\n".join(lines))))


def check(case: Path, shrub: Scene, folder: Path) -> str:
    """A row of a table: what the export says, and the first row of FDS's devices."""
    lines = export_into(case, shrub, folder)
    text = re.split(r"^&TAIL", read_text(case), flags=re.MULTILINE)[0]
    for name in set(re.findall(r"'([^'\n]{1,200})'", text)):  # the files that it names
        if (source := case.parent / name).is_file():
            shutil.copy(source, folder)
            text = text.replace(f"'{name}'", f"'{source.name}'")
    (folder / "case.fds").write_text(text + SHORT_RUN + "&TAIL /\n", encoding="utf-8")
    command, environment = ["fds", "case.fds"], os.environ | AS_ROOT
    result = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=FDS_SECONDS
    )
    if "completed successfully" not in result.stderr:
        return f"| {case.stem} | {re.findall('ERROR.*', result.stderr) or result.stderr[-300:]} |"
    held = 0.0
    for table in folder.glob("*_devc.csv"):
        _, names, *rows = csv.reader(table.read_text().splitlines())
        first = rows[0] if rows else ["nan"] * len(names)
        held += sum(
            float(kg) for name, kg in zip(names, first, strict=True) if f"dry_{NAME}" in name
        )
    patterns = ("{} outside", "{} inside", "{} written", "count {} twice")
    outside, inside, written, twice = (kilograms(lines, pattern) for pattern in patterns)
    mesh = OwnCase.read(case, NAME).meshes[0]
    if mesh.counts[1] == 1:  # the devices of a 2-D case are for a metre along y
        held *= float(np.ptp(mesh.box[1]))
    lost = [f"{kg / (outside + inside + written):.1%}" for kg in (outside, inside)]
    return f"| {case.stem} | {' | '.join(lost)} | {written:.6g} | {held - twice:.6g} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--run", nargs="*", metavar="CASE", help="run these in FDS, or else ten")
    arguments = parser.parse_args()
    files = sorted(arguments.checkout.rglob("*.fds"))
    cases = [path for path in files if re.search(VEGETATION.encode(), path.read_bytes())]
    shrub = scene_of(load("chamise-young").grow())
    if arguments.run is None:
        survey(cases, shrub)
        return
    print("| case | outside | in solids | written, kg | in FDS, kg |\n|---|---|---|---|---|")
    for name in arguments.run or CHECKED:
        with tempfile.TemporaryDirectory() as folder:
            print(check({path.stem: path for path in cases}[name], shrub, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
