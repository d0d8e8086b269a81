"""What holds for every operator and every control."""

import blf
import bpy
import pytest
import shrubwright
from shrubwright.shrub_addon.ui import files

SUFFIXES = {f"export_{entry.name}": "".join(entry.suffixes[:1]) for entry in files.EXPORTS}


def operators():
    return {name: getattr(bpy.ops.shrubwright, name) for name in dir(bpy.ops.shrubwright)}


def controls(struct):
    for own in struct.properties:
        if own.identifier in ("rna_type", "name") and not own.is_runtime:
            continue
        if own.type == "POINTER" and own.fixed_type.identifier.startswith("SHRUBWRIGHT"):
            yield from controls(own.fixed_type)
        elif not own.is_hidden:
            yield own


def test_every_control_has_a_tooltip(shrub):
    structs = [operator.get_rna_type() for operator in operators().values()]
    assert len(structs) > 25 and all(struct.description for struct in structs)
    scene = bpy.context.scene
    groups = (shrub.shrubwright, scene.shrubwright_fire, scene.shrubwright_fit)
    found = [own for struct in (*structs, *(g.bl_rna for g in groups)) for own in controls(struct)]
    assert [own.identifier for own in found if not own.description] == []
    choices = [item for own in found if own.type == "ENUM" for item in own.enum_items]
    assert [item.identifier for item in choices if not item.description] == []


def test_no_label_is_cut_off_in_a_sidebar_of_the_usual_width(shrub):
    def too_wide(struct, widest):
        """`widest` was seen to fit, with nothing to spare."""
        blf.size(0, 11)
        room = blf.dimensions(0, widest)[0]
        assert room > 50
        return [own.name for own in controls(struct) if blf.dimensions(0, own.name)[0] > room]

    assert too_wide(shrub.shrubwright.bl_rna, "Dominance Spread") == []
    assert too_wide(bpy.context.scene.shrubwright_fire.bl_rna, "Viewport Twigs") == []


def nothing_selected(tmp_path):
    bpy.context.object.select_set(False)
    bpy.context.view_layer.objects.active = None


def editing_it(tmp_path):
    bpy.ops.object.mode_set(mode="EDIT")


def editing_another(tmp_path):
    selected = bpy.context.object
    bpy.ops.mesh.primitive_cube_add()
    selected.select_set(True)
    bpy.ops.object.mode_set(mode="EDIT")


def linked(tmp_path):
    name = bpy.context.object.name
    bpy.data.libraries.write(path := str(tmp_path / "library.blend"), {bpy.context.object})
    bpy.data.objects.remove(bpy.context.object)
    with bpy.data.libraries.load(path, link=True) as (source, target):
        target.objects = source.objects
    (obj,) = (own for own in target.objects if own.name == name)
    bpy.context.collection.objects.link(obj)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj


RECIPES = {
    "shrub": 'model = "chamise"\ndiameter = 0.4',
    "stand": 'model = "stand"\nsize = 2\nvariants = 1\ntriangles = 1000\n'
    '[[species]]\nmodel = "chamise"\ndiameter = 0.5',
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("state", "kind"),
    [
        *((state, "shrub") for state in (nothing_selected, editing_it, editing_another, linked)),
        *((state, "stand") for state in (editing_it, linked)),
    ],
)
def test_an_operator_works_or_says_why_not(state, kind, tmp_path):
    (recipe := tmp_path / "small.toml").write_text(RECIPES[kind])
    bpy.ops.shrubwright.add(preset=str(recipe))
    state(tmp_path)
    obj, selected, done = bpy.context.object, bpy.context.selected_objects, []
    given = {name: {"filepath": str(tmp_path / (name + end))} for name, end in SUFFIXES.items()}
    given |= {name: {"preset": str(recipe)} for name in ("add", "apply_preset")}
    given |= {
        "open_recipe": {"filepath": str(recipe)},
        "save_recipe": {"filepath": str(tmp_path / "a.toml")},
    }
    given["export_glb"]["detail"] = given["export_usd"]["detail"] = "low"
    given["export_stl"]["part"] = "hull"
    del (tried := operators())["export_openfoam"]  # slow, and made by the same code as the others
    for name, operator in tried.items():
        try:
            operator(**given.get(name, {}))
            done.append(name)
        except RuntimeError as error:
            text = str(error)
            assert "Traceback" not in text and "context is incorrect" not in text, text
        if bpy.context.mode == "OBJECT":
            for other in bpy.context.view_layer.objects:
                other.select_set(other in selected)
            bpy.context.view_layer.objects.active = obj
    assert ("add" in done) == (state in (nothing_selected, linked))
    assert ("export_csv" in done) == (state is not nothing_selected)
    assert "new_seed" not in done
    bpy.ops.wm.read_factory_settings(use_empty=True)


def test_enabling_twice_leaves_no_handler_class_or_menu_entry():
    def state():
        handlers = bpy.app.handlers
        lists = [own for name in dir(handlers) if isinstance(own := getattr(handlers, name), list)]
        menus = (
            "VIEW3D_MT_add",
            "VIEW3D_MT_object",
            "TOPBAR_MT_file_import",
            "TOPBAR_MT_file_export",
        )
        lists += [getattr(bpy.types, name)._dyn_ui_initialize() for name in menus]
        hooks = [
            own for each in lists for own in each if "shrub" in str(getattr(own, "__module__", ""))
        ]
        owners = (bpy.types, bpy.types.Scene, bpy.types.Object)
        return len(hooks), [
            name for owner in owners for name in dir(owner) if "shrubwright" in name.lower()
        ]

    enabled = state()
    for _ in range(2):
        shrubwright.unregister()
        assert state() == (0, [])
        shrubwright.register()
        assert state() == enabled != (0, [])
