"""The .smv file, in which FDS lists a case's meshes, its classes of particles and its output files."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ....base.arrays import Floats
from ....base.errors import ShrubError
from ....base.files import PathLike, read_text
from ....base.numerals import printed_number

_SMOKE_KEYWORDS = ("SMOKF3D", "SMOKG3D", "SMOKE3D")
_USUAL_EXTINCTION = 8700.0  # m2/kg of soot; FDS's default


@dataclass(frozen=True)
class SmokeEntry:
    mesh: int  # from 0
    path: Path
    quantity: str  # such as HRRPUV
    extinction: float  # m2/kg


@dataclass(frozen=True)
class ParticleClass:
    name: str  # its ID
    quantities: tuple[str, ...]


@dataclass(eq=False)
class Listing:
    """What a .smv file says. Its defaults are FDS's own."""

    path: Path
    input_file: Path | None = None
    heat_table: Path | None = None
    span: tuple[float, float] | None = None  # s, from T_BEGIN to T_END
    heat_range: tuple[float, float] = (0.0, 1200.0)  # kW/m3, of the 3-D smoke files
    temperature_range: tuple[float, float] = (20.0, 2000.0)  # deg C, likewise
    meshes: list[list[Floats]] = field(default_factory=list)  # the x, y and z of each one's nodes
    classes: list[ParticleClass] = field(default_factory=list)
    smoke: list[SmokeEntry] = field(default_factory=list)
    particles: list[Path] = field(default_factory=list)


def find_smv(case: PathLike) -> Path:
    """The .smv file of a case that is given as its folder, its .fds file or that file itself."""
    path = Path(case).expanduser()
    if not str(case) or not path.exists():
        raise ShrubError(f"there is no {case or 'case'}; give a case's folder, .fds or .smv file")
    if path.is_dir():
        found = sorted(path.glob("*.smv"))
    elif path.suffix.lower() == ".smv":
        return path
    elif path.suffix.lower() == ".fds":
        head = re.search(r"^\s*&HEAD\b[^&]*?CHID\s*=\s*['\"]([^'\"]+)", read_text(path), re.M)
        chid = head[1].strip() if head else path.stem
        # With a CATF line FDS runs a joined input file, whose name ends in _cat.
        names = (path.parent / f"{chid}{ending}.smv" for ending in ("", "_cat"))
        found = sorted((own for own in names if own.is_file()), key=lambda own: own.stat().st_mtime)
        found = found[-1:]
    else:
        raise ShrubError(f"{case} is no FDS case; give its folder, its .fds or its .smv file")
    if not found:
        raise ShrubError(f"{case} has no results, since its .smv file is missing; run FDS first")
    if found[1:]:
        names = ", ".join(own.name for own in found)
        raise ShrubError(f"{case} holds several cases; give one of {names}")
    return found[0]


def read_smv(path: Path) -> Listing:
    lines = read_text(path).split("\n")[:-1]  # a last line without its end is still being written
    listing = Listing(path)
    cells: list[int] = []  # along each axis of the mesh that is being read
    for number, line in enumerate(lines):
        if not line[:1].isalpha():
            continue
        try:
            if line.startswith("GRID"):
                cells = [int(word) for word in lines[number + 1].split()[:3]]
                listing.meshes.append([])
            elif line.rstrip() in ("TRNX", "TRNY", "TRNZ"):
                axes = listing.meshes[-1]
                axes.append(_nodes(lines, number + 1, cells[len(axes)]))
            else:
                _read_entry(listing, line.split(), lines[number + 1 : number + 40])
        except IndexError:  # the file ends within this entry
            break
        except ValueError:
            raise ShrubError(f"{path} is damaged after line {number + 1}; run FDS again") from None
    is_whole = listing.meshes and all(len(axes) == 3 for axes in listing.meshes)
    if not is_whole or any(not 0 <= own.mesh < len(listing.meshes) for own in listing.smoke):
        raise ShrubError(
            f"{path} does not list its meshes; FDS is still starting or has stopped at an error, "
            "or the file is not from FDS"
        )
    return listing


def _numbers(line: str) -> list[float]:
    return [printed_number(word) for word in line.split()]


def _nodes(lines: list[str], first: int, cells: int) -> Floats:
    """The places of a mesh's nodes along one axis. They follow any lines on how it is stretched."""
    start = first + 1 + int(lines[first])
    nodes = np.array([_numbers(lines[start + node])[1] for node in range(cells + 1)])
    if cells < 1 or not (np.diff(nodes) > 0).all():
        raise ValueError
    return nodes


def _read_entry(listing: Listing, words: list[str], below: list[str]) -> None:
    """Take in the entry that begins with `words`, if playback has a use for it."""
    keyword, folder = words[0], listing.path.parent
    if keyword == "INPF":
        listing.input_file = folder / below[0].strip()
    elif keyword == "CSVF" and below[0].strip() == "hrr":
        listing.heat_table = folder / below[1].strip()
    elif keyword == "TIMES":
        listing.span = _pair(below[0])
    elif keyword == "HRRPUV_MINMAX":
        listing.heat_range = _pair(below[0])
    elif keyword == "TEMP_MINMAX":
        listing.temperature_range = _pair(below[0])
    elif keyword == "PRT5":
        listing.particles.append(folder / below[0].strip())
    elif keyword == "CLASS_OF_PARTICLES":
        quantities = tuple(below[3 + 3 * own].strip() for own in range(int(below[2])))
        listing.classes.append(ParticleClass(below[0].partition(" % ")[0].strip(), quantities))
    elif keyword in _SMOKE_KEYWORDS:
        extinction = _numbers(words[2])[0] if words[2:] else _USUAL_EXTINCTION
        path, quantity = folder / below[0].strip(), below[1].strip()
        listing.smoke.append(SmokeEntry(int(words[1]) - 1, path, quantity, extinction))


def _pair(line: str) -> tuple[float, float]:
    low, high = _numbers(line)[:2]
    return low, high
