"""The layers of docs/architecture.md, and the contracts that their tables rely on."""

import ast
import runpy
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from shrubwright.core import ShrubError, export, load
from shrubwright.core.formats.table import FORMATS
from shrubwright.core.models.table import MODELS

ROOT = Path(__file__).parent.parent
# Each folder imports only from itself and from those before it.
LAYERS = [
    *(
        f"core.{name}"
        for name in ("base", "geometry", "plant", "lsystem", "species", "models", "scene")
    ),
    *(f"core.{name}" for name in ("recipes", "fuel", "fitting", "fire", "display", "formats")),
    "core",
    *(f"shrub_addon.{name}" for name in ("nodes", "objects", "render", "ui")),
    "shrub_addon",
    *(f"cli.{name}" for name in ("common", "workers", "batch", "commands")),
    "cli",
]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for top in ("core", "shrub_addon", "cli")
    for path in sorted((ROOT / top).rglob("*.py"))
}


def statements(node):
    """All of them, at any depth, but for those that only a type checker reads."""
    for child in ast.iter_child_nodes(node):
        if not (isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"):
            yield child
            yield from statements(child)


def imports(module):
    """The modules of ours that it imports, and the packages of others."""
    path, ours, others = FILES[module], set(), set()
    package = path.relative_to(ROOT).parts[:-1]
    for node in statements(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            others |= {own.name.partition(".")[0] for own in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            others.add(node.module.partition(".")[0])
        elif isinstance(node, ast.ImportFrom):
            base = ".".join(
                [*package[: len(package) - node.level + 1], *filter(None, [node.module])]
            )
            named = (f"{base}.{own.name}" for own in node.names)
            ours |= {name if name in FILES else base for name in named}
    return ours - {"", module}, others


IMPORTS = {module: imports(module) for module in FILES}


def layer(module):
    return LAYERS.index(".".join(module.split(".")[:2]))


def test_no_file_lies_loose_outside_a_layer():
    assert {".".join(module.split(".")[:2]) for module in FILES} == set(LAYERS)


def test_imports_run_one_way():
    upward = [
        f"{module} imports {other}"
        for module, (ours, _) in IMPORTS.items()
        for other in ours
        if layer(other) > layer(module)
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_cycle():
    left = {module: set(ours) for module, (ours, _) in IMPORTS.items()}
    while free := {module for module, ours in left.items() if not ours & left.keys()}:
        left = {module: ours for module, ours in left.items() if module not in free}
    assert left == {}


def test_the_core_needs_only_numpy():
    used = {
        (module, package)
        for module, (_, others) in IMPORTS.items()
        for package in others - sys.stdlib_module_names - {"numpy"}
        if module.startswith("core")
    }
    assert used == set()


def test_only_the_scene_asks_what_kind_of_vegetation_or_recipe_it_has():
    kinds = {"Plant", "Scene", "Stand", "Vegetation", "Recipe", "StandRecipe", "GroupRecipe"}
    asking = {
        module
        for module, path in FILES.items()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "isinstance"
        if kinds & {own.id for own in ast.walk(node.args[1]) if isinstance(own, ast.Name)}
    }
    assert asking == {"core.scene.scene"}


def test_the_architecture_page_has_every_layer():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    places = [page.index(f"| `{name.replace('.', '/')}` |") for name in LAYERS if "." in name]
    assert places == sorted(places)


def test_each_deliberate_fault_still_has_its_one_place():
    for fault in runpy.run_path(str(ROOT / "scripts/mutations.py"))["FAULTS"]:
        assert (ROOT / "core" / fault.file).read_text("utf-8").count(fault.right) == 1, fault.name


JUNIPER = MODELS["juniper"]
SEED, DIAMETER = JUNIPER.parameter("seed"), JUNIPER.parameter("diameter")


def without(name):
    return tuple(own for own in JUNIPER.parameters if own.name != name)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"parameters": without("moisture")}, "it has no parameter moisture"),
        ({"parameters": without("form")}, "which the model does not have"),
        ({"parameters": (*JUNIPER.parameters, SEED)}, "seed is declared twice"),
        ({"parameters": (*JUNIPER.parameters, replace(SEED, name="share"))}, "a word of recipes"),
        ({"parameters": (*JUNIPER.parameters, replace(SEED, name="Bud Count"))}, "lower-case name"),
        ({"parameters": (*without("diameter"), replace(DIAMETER, unit="cm"))}, "a float in m"),
        (
            {"parameters": (*without("diameter"), replace(DIAMETER, default=99.0))},
            "default is refused",
        ),
        (
            {"parameters": (*without("diameter"), replace(DIAMETER, usual=(0, 99)))},
            "within its limits",
        ),
        ({"allometry": replace(JUNIPER.allometry, measured=("age", 0, 1))}, "neither diameter nor"),
        ({"other_names": ("J. osteosperma",)}, "without punctuation"),
        ({"name": "Utah Juniper"}, "its name is not"),
    ],
)
def test_a_model_that_breaks_the_contract_fails_as_it_is_declared(changes, fault):
    with pytest.raises(TypeError, match=fault):
        replace(JUNIPER, **changes)


def test_a_wrongly_declared_format_fails_likewise():
    with pytest.raises(TypeError, match="not a lower-case suffix"):
        replace(FORMATS["csv"], suffixes=("CSV",))


def test_the_core_names_blender_for_a_format_that_needs_it(tmp_path):
    with pytest.raises(ShrubError, match="written by Blender"):
        export(load("weed").grow(), tmp_path / "a.fbx")
