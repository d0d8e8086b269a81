"""Input past a limit is refused, by a process that may use little memory and time."""

import ast
import json
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Constants of models and methods, which refuse nothing.
NO_LIMITS = {"MAX_CHILDREN", "MAX_TILT", "MAX_NODES_ACROSS"}
CAPPED = """
import contextlib, io, json, resource, signal, sys
from shrubwright.cli import main
resource.setrlimit(resource.RLIMIT_AS, (1500 * 2**20,) * 2)
for command in sys.argv[1:]:
    signal.setitimer(signal.ITIMER_PROF, 30)  # ends the process
    with contextlib.redirect_stderr(io.StringIO()) as said:
        code = main(command.split())
    print(json.dumps([command, code, said.getvalue()]), flush=True)
"""
REFUSED = {
    "report huge.toml": "100 MB",
    "report huge.mat": "200 MB",
    "report bomb.mat": "400 MB",
    "report deep.toml": "not valid TOML",
    "report long.lsys": "100,000",
    "report deep.lsys": "nested over 32",
    "report doubling.lsys": "6,000,000",
    "report wide.lsys": "2,000,000",
    "report juniper --set branches=30001": "out of range",
    "report juniper --set branches=5001 --set form=paper": "5,000",
    "report juniper --set dry_mass=100 --set dead_fraction=0.5 --set habit=open": "5,000",
    "report juniper --set dry_mass=300 --set dead_fraction=0.9": "30,000",
    "report broadleaf --diameter 10": "500,000",
    "report deciduous --set years=301": "out of range",
    "report deciduous --set plot_size=100 --set plot_height=100": "200,000,000",
    "report chaparral --set size=3000": "500,000",
    "export juniper --format fds -o case --cell 0.002": "100,000,000",
    "export juniper -o a.stl --min-diameter 0.001": "6,000,000",
    "export chaparral --set size=100 --set variants=1 -o a.csv": "30,000,000",
    "burn chaparral --set size=100 --set variants=1 --method contact": "4,000,000",
    "burn chaparral --set size=100 --set variants=1 --cell 0.01": "4,000,000",
    "burn site.lsys": "50,000,000",
    "batch jobs.csv -o out --outputs report": "100,000",
    "render juniper -o a.png --size 9000": "8192",
    "spacing deciduous --seeds 1001": "1000",
}


def test_every_limit_is_in_the_docs():
    page, missing = (
        (ROOT / "docs/limits.md").read_text(encoding="utf-8").replace(" MB", ",000,000"),
        [],
    )
    for path in (
        p for folder in ("core", "cli", "shrub_addon") for p in (ROOT / folder).rglob("*.py")
    ):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.Assign):
                parts = (getattr(part, "elts", [part]) for part in (node.targets[0], node.value))
                for name, value in zip(*parts, strict=False):
                    limit = getattr(name, "id", "").startswith("MAX_") and name.id not in NO_LIMITS
                    if limit and f" {ast.literal_eval(value):,.0f}" not in page:
                        missing.append(f"{path.name} {name.id}")
    assert missing == []


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not cap memory this way")
@pytest.mark.slow
def test_past_a_limit(tmp_path, monkeypatch):
    for name, size in (("huge.toml", 10**8 + 1), ("huge.mat", 10**10)):
        with (tmp_path / name).open("wb") as file:
            file.truncate(size)
    packer, zeros = zlib.compressobj(1), bytes(10**7)
    packed = packer.compress(struct.pack("<II", 14, 41 * len(zeros)))
    packed += b"".join(packer.compress(zeros) for _ in range(41)) + packer.flush()
    head = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed))
    (tmp_path / "bomb.mat").write_bytes(head + packed)
    for name, text in {
        "deep.toml": "model = " + "[" * 100_000,
        "long.lsys": "axiom: " + "F" * 10**6,
        "deep.lsys": "axiom: F(" + "(" * 5000 + "1" + ")" * 5001,
        "doubling.lsys": "axiom: F\nderivations: 1000\nF -> FF",
        "wide.lsys": "axiom: F\nderivations: 21\nF -> FF",
        "site.lsys": "dialect: fire\nrules: heat\nsize: 10000, 10000, 10",
        "jobs.csv": "source\n" + "juniper\n" * 100_001,
    }.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    result = subprocess.run(
        [sys.executable, "-c", CAPPED, *REFUSED], cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout[-300:] + result.stderr
    outcomes = [json.loads(line) for line in result.stdout.splitlines()]
    assert len(outcomes) == len(REFUSED)
    assert [own for own in outcomes if own[1] != 2 or REFUSED[own[0]] not in own[2]] == []
