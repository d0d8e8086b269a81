"""Put one fault at a time into the science, and see whether the quick tests notice.

    python3 scripts/run.py script mutations [WORD ...]

With words, only the faults whose names hold one of them are tried. Each is made in a copy of the
checkout. The exit code is 1 if any passes unnoticed.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent


class Fault(NamedTuple):
    name: str
    file: str  # under core
    right: str  # text that the file holds exactly once
    wrong: str


# fmt: off
FAULTS = [
    Fault("juniper: half the weighed foliage", "species/files/juniper.toml", "0.9953 *", "0.5 *"),
    Fault("chamise: mass without width", "species/files/chamise.toml", "diameter^1.9905", "1"),
    Fault("months: one month late", "models/shrubs/measured_controls.py",
          "moisture_by_month[month - 1]", "moisture_by_month[month % 12]"),
    Fault("sprays: twig mass by the square", "plant/sprays.py",
          "dry_mass.sum()) * self.size**3", "dry_mass.sum()) * self.size**2"),
    Fault("FDS: the wind reversed", "fire/weather.py", "(270 - self", "(90 - self"),
    Fault("FDS: activation energy over 1000", "formats/fds/fuel.py", "61041.0", "61.041"),
    Fault("FDS: char oxidation takes heat", "formats/fds/fuel.py", "-25000.0", "25000.0"),
    Fault("FDS: a tenth of the drag", "formats/fds/fuel.py", 'ENT": 2.8', 'ENT": 0.28'),
    Fault("FDS: the igniter in MW", "formats/fds/igniter.py",
          "HRRPUA=self.power", "HRRPUA=self.power / 1000"),
    Fault("FDS: the wind's way is walled", "formats/fds/air.py", 'ID="OPEN"', 'ID="INERT"'),
    Fault("FDS: terrain half as high", "formats/fds/ground.py",
          "np.rint((heights - floor)", "np.rint(0.5 * (heights - floor)"),
    Fault("OpenFOAM: leaf area density doubled", "formats/openfoam/canopy.py",
          "cls(area / voxels", "cls(2 * area / voxels"),
    Fault("OpenFOAM: half the porous drag", "formats/openfoam/flow.py", "(2 * drag,)", "(drag,)"),
    Fault("OpenFOAM: the wind reversed", "formats/openfoam/boundaries.py",
          '"flowDir": block', '"flowDir": -block'),
    Fault("OpenFOAM: the viscosity of water", "formats/openfoam/lines.py", "1.5e-5", "1e-6"),
    Fault("QUIC-Fire: diameter for radius", "formats/quicfire/fuel.py", "2 * voxels.solid", "4 * voxels.solid"),
    Fault("QUIC-Fire: moisture of wet mass", "formats/quicfire/fuel.py",
          "voxels.water, voxels.dry_mass)", "voxels.water, voxels.dry_mass + voxels.water)"),
    Fault("fire: latent heat over 10", "fire/combustion.py", "2260.0", "226.0"),
    Fault("fire: char and gas exchanged", "fire/combustion.py", "YIELD = 0.25", "YIELD = 0.75"),
    Fault("contact: Reynolds number of the radius", "fire/contact.py",
          "wind) * 2 * radius /", "wind) * radius /"),
    Fault("contact: no radiation", "fire/contact.py", "_RADIATION = 20.0", "_RADIATION = 0.0"),
    Fault("contact: flames twice as long", "fire/contact.py", "0.235 * power", "0.47 * power"),
    Fault("contact: thick wood burns through", "fire/contact.py",
          "own.dry_mass * skin / counts", "own.dry_mass / counts"),
    Fault("contact: flames rise half as fast", "fire/contact.py", "4 * 1.9 * max", "4 * 0.95 * max"),
    Fault("Rothermel: water needs no heat", "fire/rothermel.py",
          "(250 + 1116 * moisture)", "(250 + 111.6 * moisture)"),
    Fault("Rothermel: heat in Btu", "fire/rothermel.py", "8000 * BTU / POUND", "8000"),
    Fault("Rothermel: wind in m/s for mph", "fire/rothermel.py", "wind / MILE_AN_HOUR", "wind"),
    Fault("Rothermel: flaming twice as long", "fire/rothermel.py", "60 * 384 /", "120 * 384 /"),
    Fault("beds: twice as deep", "fire/beds.py",
          "amounts[0] * scene.heights", "2 * amounts[0] * scene.heights"),
    Fault("beds: moisture of extinction", "fire/beds.py", "_EXTINCTION = 0.2", "_EXTINCTION = 0.4"),
    Fault("beds: live twigs taken for dead", "fire/beds.py",
          "[parts[0][1] for", "[parts[0][0] != FOLIAGE for"),
    Fault("front: the rate is not brought into plan", "fire/sites.py", "/ np.hypot(1, climb)", ""),
    Fault("scaling: radius as the mass", "plant/scaling.py",
          "np.sqrt(mass_factor / length_scale)", "(mass_factor / length_scale)"),
    Fault("table: one side of a leaf", "plant/plant.py",
          "return self.leaf_surface_to_volume /", "return 0.5 * self.leaf_surface_to_volume /"),
    Fault("grass: its ratio left in feet", "scene/fuelbeds.py", "3500 / FOOT", "3500"),
    Fault("stand: juniper wood ignores length", "recipes/variants.py", "factor * longer", "factor"),
    Fault("stand: heights as the diameter", "recipes/population.py", "SPREAD = 0.5, 0.3", "SPREAD = 1.0, 0.3"),
    Fault("juniper: leaf surface", "species/juniper_data.py", "6562.0", "656.2"),
    Fault("deciduous: wind load halved", "models/trees/deciduous.py", "leaves * 0.5 *", "leaves * 0.25 *"),
    Fault("deciduous: one side of a leaf", "models/trees/deciduous.py",
          "2 * area * STANDARD", "area * STANDARD"),
]
# fmt: on


def noticed_by(fault: Fault) -> str:
    """The first quick test that fails with the fault in place, or nothing if all pass."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "shrubwright")
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "images"))
        path = copy / "core" / fault.file
        path.write_text(path.read_text("utf-8").replace(fault.right, fault.wrong), "utf-8")
        # Most faults fail at once in the tests of the physics, which saves running the rest.
        physics = first_failure(copy, "tests/core/test_physics.py")
        return physics or first_failure(copy, "tests/core", "tests/test_releases.py", "-n", "auto")


def first_failure(checkout: Path, *arguments: str) -> str:
    said = subprocess.run(
        [sys.executable, "-m", "pytest", "-x", "-m", "not slow", *arguments],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout.parent), "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    failed = re.search(r"^FAILED (\S+)", said.stdout, re.MULTILINE)
    if said.returncode and not failed:
        sys.exit(f"The tests could not run:\n{said.stdout}{said.stderr}")
    return failed[1] if failed else ""


def main(words: list[str]) -> int:
    unnoticed = 0
    for fault in FAULTS:
        if not words or any(word.lower() in fault.name.lower() for word in words):
            test = noticed_by(fault)
            unnoticed += not test
            print(f"{fault.name:<45}{test or 'UNNOTICED'}", flush=True)
    return int(unnoticed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
