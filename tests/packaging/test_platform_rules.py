"""What the zip holds, against the rules of Blender's Extensions platform."""

import ast
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import bpy
import pytest

BLENDERS_OWN = {"bpy", "bpy_extras", "bmesh", "mathutils", "_cycles", "numpy"}
THREADS = {"threading", "_thread", "multiprocessing", "concurrent", "asyncio"}
NETWORK = {"socket", "ssl", "http", "urllib", "ftplib", "xmlrpc"}


@pytest.fixture(scope="module")
def texts(archive):
    """The text of each file in the zip, by name."""
    with zipfile.ZipFile(archive) as opened:
        names = [name for name in opened.namelist() if not name.endswith("/")]
        return {name: opened.read(name).decode(errors="replace") for name in names}


@pytest.fixture(scope="module")
def nodes(texts):
    """Each node of the zip's Python code, with the name of its file."""
    code = {name: ast.parse(text) for name, text in texts.items() if name.endswith(".py")}
    assert len(code) > 100
    return [(name, node) for name, tree in code.items() for node in ast.walk(tree)]


def lines_with(pattern, texts):
    return [
        f"{name}: {line.strip()}"
        for name, text in texts.items()
        for line in text.splitlines()
        if name != "LICENSE" and re.search(pattern, line)
    ]


def test_blender_finds_it_valid(archive):
    tool = Path(bpy.utils.resource_path("LOCAL"), "scripts/addons_core/bl_pkg/cli/blender_ext.py")
    result = subprocess.run(
        [sys.executable, tool, "validate", archive], capture_output=True, text=True
    )
    assert (result.returncode, "Success" in result.stdout) == (0, True), result.stdout


def test_it_leaves_pythons_imports_alone(texts):
    assert lines_with(r"\bsys\.(modules|path|meta_path)\b|from sys import|runpy", texts) == []


def test_it_runs_no_text_as_code(nodes):
    calls = [(name, ast.unparse(node.func)) for name, node in nodes if isinstance(node, ast.Call)]
    assert [call for call in calls if call[1] in ("eval", "exec", "compile", "__import__")] == []


def test_it_imports_no_cluster_client_no_threads_and_nothing_that_blender_lacks(nodes):
    imported = set()
    for name, node in nodes:
        if isinstance(node, ast.Import):
            imported |= {(name, own.name.partition(".")[0]) for own in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            imported.add((name, node.module.partition(".")[0]))
    allowed = (sys.stdlib_module_names - THREADS - NETWORK) | BLENDERS_OWN
    others = {(name, package) for name, package in imported if package not in allowed}
    assert others == {  # each is used only where it is found
        ("cli/common/plots.py", "matplotlib"),
        ("shrub_addon/render/blend_header.py", "zstandard"),  # which official builds have
    }


def test_it_tells_nobody_to_install_a_package(texts, nodes):
    assert lines_with(r"(?i)\bpip\b|` extra\b|\bextra `|shrubwright\[", texts) == []
    strings = [(name, node.value) for name, node in nodes if isinstance(node, ast.Constant)]
    assert [own for own in strings if re.search(r"(?i)\binstall\b", str(own[1]))] == []


def test_it_names_no_file_that_it_lacks(texts):
    assert lines_with(r"\b(docs|tests)/\w|\bscripts/\w+\.py|\w\.md\b", texts) == []
    links = re.findall(r"\]\((?!https:)([^)#]+)", texts["README.md"])
    assert [link for link in links if link not in texts] == []


def test_its_readme_warns_that_uninstalling_deletes_presets(texts):
    assert re.search(r"extensions/\.user/.*/presets.*deleted", texts["README.md"])
