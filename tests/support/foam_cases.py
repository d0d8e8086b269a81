"""Reading an OpenFOAM case, and running OpenFOAM's programs in one."""

import os
import re
import subprocess

import numpy as np


def run(case, *command):
    """What the program printed."""
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | os.environ
    done = subprocess.run(
        command, cwd=case, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def listed(text):
    """The first list of numbers or of vectors in this text."""
    found = re.search(r"(\d+)\s*\(((?:[^()]+|\([^()]*\))*+)\)", text)
    numbers = np.array(re.sub("[()]", " ", found[2]).split(), dtype=float)
    return numbers if len(numbers) == int(found[1]) else numbers.reshape(-1, 3)


def field(path, patch=None):
    """A field's values in the cells, or on a patch. They must not be uniform."""
    text = path.read_text()
    if patch:
        text = re.search(rf"\b{patch}\s*{{[^}}]*?\bvalue\s+nonuniform([^}}]*)", text)[1]
    return listed(text)


def entries(path):
    """A dictionary file as nested dicts, whose values are text."""
    stack = [{}]
    for statement, mark in re.findall(r"([^{};]*)([{};])", path.read_text()):
        if mark == "{":
            stack.append(stack[-1].setdefault(statement.split()[-1], {}))
        elif mark == "}":
            stack.pop()
        else:
            name, *value = statement.split(None, 1)
            stack[-1][name] = "".join(value)
    return stack[0]


def numbers(value):
    return np.array(re.findall(r"-?\d[-+\d.e]*", value), dtype=float)


def zone_cells(case, name):
    text = (case / "constant/polyMesh/cellZones").read_text()
    return listed(re.search(rf"\b{name}\s*{{[^}}]*cellLabels([^}}]*)", text)[1]).astype(int)
