"""The passes in a scene of the user's own, where versions of Blender differ."""

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from pass_readers import (
    DEAD,
    FOLIAGE,
    GROUND,
    LIVE,
    NOTHING,
    OTHER,
    floats_of,
    passes_of,
    projected,
    world_points,
)
from shrubwright.core import Recipe, ShrubError, load
from shrubwright.core.scene.scene import scene_of
from shrubwright.shrub_addon.nodes.materials import material
from shrubwright.shrub_addon.nodes.trees import Tree
from shrubwright.shrub_addon.objects import shrubs
from shrubwright.shrub_addon.objects.asset_meshes import see_through_cards
from shrubwright.shrub_addon.render.picture_files import shoot
from shrubwright.shrub_addon.render.shot import Shot
from shrubwright.shrub_addon.render.staging import Stage

EEVEE = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
POST = scene_of(Recipe.from_rules("axiom: F").grow())


def add(name, data=None, place=(0, 0, 0), collection=None):
    obj = bpy.data.objects.new(name, data)
    obj.location = place
    (collection or bpy.context.scene.collection).objects.link(obj)
    return obj


def tile(place, half=0.4, shader=None, collection=None):
    """A level square, with no material unless a shader is given."""
    mesh = bpy.data.meshes.new("Tile")
    corners = half * np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    mesh.from_pydata(corners.tolist(), [], [[0, 1, 2, 3]])
    if shader:
        mesh.materials.append(material("Own", (1, 1, 1), shader))
    return add("Tile", mesh, place, collection)


@pytest.fixture
def stage():
    """A camera 10 m above the origin that looks down, and an empty in place of the plants."""
    scene = bpy.context.scene
    scene.camera = add("Camera", bpy.data.cameras.new("Camera"), (0, 0, 10))
    scene.render.resolution_x, scene.render.resolution_y = 80, 60
    scene.render.engine = "CYCLES"
    return Stage(scene, add("Plants"), POST, Shot(scene="own.blend"))


def under(passes, obj):
    """The class and the depth at the middle of an object."""
    column, row = np.rint(projected(passes.record, obj.location)[0]).astype(int)
    return passes.classes[row, column], pytest.approx(passes.depth[row, column], abs=1e-4)


CAMERAS = [
    ({}, {}),
    ({"shift_x": 0.1, "shift_y": -0.07}, {"resolution_x": 51, "resolution_y": 90}),
    ({"sensor_fit": "VERTICAL", "shift_y": 0.1, "lens": 30}, {"pixel_aspect_x": 1.5}),
    ({"sensor_fit": "HORIZONTAL", "shift_y": 0.05}, {"pixel_aspect_y": 1.6}),
    ({"shift_x": -0.05}, {"pixel_aspect_y": 2, "resolution_percentage": 73}),
    ({"type": "ORTHO", "ortho_scale": 7, "shift_x": 0.1}, {"pixel_aspect_x": 1.2}),
    ({}, {"use_border": True, "border_min_x": 0.13, "border_max_y": 0.87}),
    ({}, {"use_border": True, "use_crop_to_border": True, "border_min_x": 0.17}),
]


def test_any_camera_projects_known_points_onto_their_pixels(stage, tmp_path):
    scene, camera = stage.scene, stage.scene.camera
    tile((0, 0, 0), 200)["shrubwright_class"] = "ground"
    marker = tile((0.5, -0.3, 1), 0.7)
    camera.parent = arm = add("Arm")
    arm.scale = (1.2, 1.2, 1.2)
    for frame in (1, 9):
        arm.rotation_euler = (0.05 * frame, 0.1, 0.1 * frame)
        arm.keyframe_insert("rotation_euler", frame=frame)
    scene.frame_current = 6
    scene.render.use_motion_blur = True
    for of_lens, of_render in CAMERAS:
        camera.data = bpy.data.cameras.new("Lens")
        camera.data.dof.use_dof, camera.data.dof.aperture_fstop = True, 0.05
        before = {name: getattr(scene.render, name) for name in of_render}
        for owner, settings in ((camera.data, of_lens), (scene.render, of_render)):
            for name, value in settings.items():
                setattr(owner, name, value)
        passes = passes_of(stage, tmp_path)
        record, points = passes.record, world_points(passes)
        assert record["size"] == list(passes.depth.shape[::-1])
        assert record["frame"] == 6

        # A pixel shows the marker just where its ray meets it, to a small part of a pixel.
        on_ground, on_marker = passes.classes == GROUND, passes.classes == OTHER
        assert on_marker.sum() > 40
        assert np.abs(points[on_ground][:, 2]).max() < 1e-3
        assert np.abs(points[on_marker][:, 2] - 1).max() < 1e-3
        assert np.abs(points[on_marker] - marker.location).max() < 0.701
        assert np.allclose(passes.normal[on_ground], [0, 0, 1], atol=1e-5)
        left, top, right, bottom = record["camera"]["border"]
        assert (passes.classes != NOTHING).sum() == (right - left) * (bottom - top)

        scene.frame_set(6)
        corner = Vector((1.2, 0.4, 1))
        across, up, _ = world_to_camera_view(scene, camera, corner)
        expected = np.array([across, 1 - up]) * record["camera"]["full_size"] - 0.5
        expected -= np.array([left, top]) * scene.render.use_crop_to_border
        # Blender's function ignores that a percentage of the size is rounded down.
        slack = 0.2 if "resolution_percentage" in of_render else 1e-3
        assert projected(record, corner)[0] == pytest.approx(expected, abs=slack)
        for name, value in before.items():
            setattr(scene.render, name, value)

    camera.data.type = "PANO"
    with pytest.raises(ShrubError, match="panoramic"):
        passes_of(stage, tmp_path)


def veil(alpha):
    return lambda tree: tree.out("ShaderNodeBsdfPrincipled", {"Alpha": alpha})


def cut_out_in_a_group(tree):
    """Solid where x is positive, by a node group that mixes a shader of its input with a clear one."""
    group = bpy.data.node_groups.new("Cut", "ShaderNodeTree")
    group.interface.new_socket("Shader", socket_type="NodeSocketShader")
    group.interface.new_socket("Mask", socket_type="NodeSocketFloat")
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    inner = Tree(group)
    shader, mask, _ = inner.node("NodeGroupInput").outputs
    mix = {0: mask, 1: inner.out("ShaderNodeBsdfTransparent"), 2: shader}
    inner.node("NodeGroupOutput", {0: inner.out("ShaderNodeMixShader", mix)})
    x = tree.out("ShaderNodeSeparateXYZ", {0: tree.out("ShaderNodeNewGeometry")})
    inputs = {0: veil(0.8)(tree), 1: tree.math("GREATER_THAN", x, 0)}
    return tree.out("ShaderNodeGroup", inputs, node_tree=group)


def test_what_stops_a_ray_and_what_is_looked_through(stage, tmp_path):
    scene = stage.scene
    tile((0, 0, 0), 200)["shrubwright_class"] = "Ground"
    faint, dense = tile((-2, 1, 1), shader=veil(0.3)), tile((-1, 1, 1), shader=veil(0.7))
    glass = tile((0, 1, 1), shader=lambda tree: tree.out("ShaderNodeBsdfGlass"))
    catcher = tile((1, 1, 1))
    catcher.is_shadow_catcher = True
    hidden = tile((2, 1, 1))
    hidden.hide_render = True
    tile((0, -1, 2), 0.5, cut_out_in_a_group)
    fog = tile((0, 0, 5), 50, lambda tree: tree.out("ShaderNodeVolumeScatter"))
    tree = fog.data.materials[0].node_tree
    (link,) = tree.links
    tree.links.new(link.from_socket, link.to_node.inputs["Volume"])
    tree.links.remove(link)

    # Two view layers that a compositor joins, of which the first lacks a collection.
    scene.collection.children.link(front := bpy.data.collections.new("Front"))
    layered = tile((2, -1, 1), collection=front)
    scene.view_layers[0].layer_collection.children["Front"].exclude = True
    scene.view_layers.new("Second")
    assert under(passes_of(stage, tmp_path), layered) == (GROUND, 10)
    if bpy.app.version >= (5, 0):
        compositor = Tree(bpy.data.node_groups.new("Own", "CompositorNodeTree"))
        scene.compositing_node_group = compositor.tree
    else:
        scene.use_nodes = True
        compositor = Tree(scene.node_tree)
    for layer in scene.view_layers:
        image = compositor.out("CompositorNodeRLayers", scene=scene, layer=layer.name)
        compositor.node("CompositorNodeViewer", {0: image})

    scene.cycles.samples = 64
    scene.keyframe_insert("cycles.samples")
    passes = passes_of(stage, tmp_path)
    assert under(passes, faint) == under(passes, hidden) == (GROUND, 10)
    assert under(passes, dense) == under(passes, glass) == under(passes, layered) == (OTHER, 9)
    assert under(passes, catcher) == (NOTHING, 0)
    assert np.unique(passes.depth.round(3)).tolist() == [0, 8, 9, 10]
    cut = world_points(passes)[passes.depth.round(3) == 8]
    pixel = 8 * 36 / 50 / 80  # m
    assert cut[:, 0].min() == pytest.approx(pixel / 2, abs=1e-3)
    assert len(cut) == pytest.approx(0.5 / pixel**2, rel=0.1)

    # EEVEE has no shadow catchers, and may leave out the backs of faces.
    scene.render.engine = EEVEE
    dense.rotation_euler.x = np.pi
    dense.data.materials[0].use_backface_culling = True
    passes = passes_of(stage, tmp_path)
    assert (under(passes, catcher), under(passes, dense)) == ((OTHER, 9), (GROUND, 10))

    faint["shrubwright_class"] = "grond"
    with pytest.raises(ShrubError, match="did you mean 'ground'"):
        passes_of(stage, tmp_path)


def state():
    """What the passes change for a while."""
    trees = [own.node_tree for own in bpy.data.materials if own.node_tree]
    return (
        [
            (node.name, getattr(node, "is_active_output", None), node == tree.nodes.active)
            for tree in trees
            for node in tree.nodes
        ],
        [len(tree.links) for tree in trees],
        [(obj.pass_index, obj.is_shadow_catcher, list(obj.keys())) for obj in bpy.data.objects],
        [sorted(mesh.attributes.keys()) for mesh in bpy.data.meshes],
        [own.keys() for own in (bpy.data.scenes, bpy.data.node_groups, bpy.data.actions)],
        [lens.dof.use_dof for lens in bpy.data.cameras],
    )


def test_plants_are_labelled_where_the_picture_shows_them_and_nothing_is_changed(stage, tmp_path):
    scene = stage.scene
    recipe = load("sagebrush-steppe", size=4, variants=1, surface_fuel="none", gravel=0, rock=0)
    stage.grown = recipe.grow()
    stage.plants = shrubs.create(recipe, scene.collection, stage.grown)
    stage.plants.location.x = -1
    theirs = stage.plants.copy()  # with the same mesh and materials, but not weighed
    theirs.location.x = 4
    scene.collection.objects.link(theirs)
    see_through_cards(scene)
    scene.render.film_transparent = True
    scene.render.use_persistent_data = True
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.cycles.samples, scene.cycles.filter_width, scene.cycles.use_denoising = 1, 0.01, False

    def picture():
        shoot(scene)
        bpy.data.images["Render Result"].save_render(str(tmp_path / "a.exr"), scene=scene)
        return floats_of(tmp_path / "a.exr")

    first, before = picture(), state()
    passes = passes_of(stage, tmp_path)
    assert state() == before
    assert np.array_equal(picture(), first)
    assert np.array_equal(passes.classes != NOTHING, first[..., 3] > 0.5)
    x = world_points(passes)[..., 0]
    assert set(np.unique(passes.classes[x > 1.7])) == {OTHER}
    assert set(np.unique(passes.classes[passes.plant > 0])) == {FOLIAGE, LIVE, DEAD}
    assert x[passes.plant > 0].max() < 1.7
    assert passes.record["plants_to_world"][0][3] == -1
