"""Runs in the Blender application with simulated input: drag a slider, undo, Esc, draw every panel."""

import bpy


def view():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    return window, area, next(region for region in area.regions if region.type == "UI")


def event(kind, value, x, y, **more):
    view()[0].event_simulate(kind, value, x=int(x), y=int(y), **more)


def operate(operator, how="EXEC_DEFAULT", **options):
    window, area, _ = view()
    with bpy.context.temp_override(window=window, area=area):
        return operator(how, True, **options)


def shrub():
    return bpy.context.view_layer.objects.active


def steps():
    view()[1].spaces[0].show_region_ui = True
    operate(bpy.ops.shrubwright.add, preset="juniper")
    yield
    region = view()[2]
    region.active_panel_category = "Shrubs"
    region.tag_redraw()
    yield
    points = len(shrub().data.points)
    x, y = region.x + 0.62 * region.width, region.y + region.height - 74
    event("MOUSEMOVE", "NOTHING", x, y)
    yield
    event("LEFTMOUSE", "PRESS", x, y)
    for step in range(1, 9):
        yield
        event("MOUSEMOVE", "NOTHING", x + 8 * step, y)
    yield
    assert len(shrub().data.points) > points, "the shrub did not rebuild during the drag"
    event("LEFTMOUSE", "RELEASE", x + 64, y)
    yield
    dragged = shrub().shrubwright.juniper.diameter
    for redo, expected in ((False, 1.5), (True, dragged)):
        event("MOUSEMOVE", "NOTHING", region.x - 200, y - 200)
        event("Z", "PRESS", region.x - 200, y - 200, ctrl=True, shift=redo)
        event("Z", "RELEASE", region.x - 200, y - 200)
        yield
        assert shrub().shrubwright.juniper.diameter == expected
        assert (len(shrub().data.points) > points) == redo
    assert len(bpy.data.hair_curves) == 4  # the shrub, and its sprays at three levels of detail

    operate(bpy.ops.shrubwright.toggle_wind)
    shrub().scale.z = 2
    shrub().shrubwright.juniper.denseness = "medium"
    shrub().shrubwright.juniper.diameter = 0.2  # too small: an error to show
    yield from draw_all(x, y)
    operate(bpy.ops.shrubwright.add, preset="hedge")
    shrub().shrubwright.lone_ground.surface_fuel = "scrub-oak"
    operate(bpy.ops.shrubwright.edit_rules)
    assert "TEXT_EDITOR" in [area.type for area in view()[0].screen.areas]
    yield from draw_all(x, y)
    first = shrub()
    operate(bpy.ops.shrubwright.add, preset="juniper-woodland")
    first.select_set(True)
    shrub().shrubwright.stand.size = 15
    shrub().shrubwright.stand.surface_fuel = "pinyon-juniper"
    shrub().shrubwright.surface_layer = "wood"
    yield from draw_all(x, y)
    yield from stand_and_asset(x, y)
    yield from long_runs(x, y)
    print("ALL STEPS DONE")


def stand_and_asset(x, y):
    """A stand is rebuilt when its slider rests, and a plant of it becomes a shrub and then an asset."""
    window, area, region = view()
    stand, plants = shrub(), len(shrub().data.vertices)
    with bpy.context.temp_override(window=window, area=area, region=region):
        stand.shrubwright.stand.size = 25
    assert len(stand.data.vertices) == plants
    yield
    yield
    yield
    assert len(stand.data.vertices) > plants
    operate(bpy.ops.shrubwright.promote)
    operate(bpy.ops.shrubwright.make_asset, triangles=1000)
    assert shrub().type == "MESH" and shrub() != stand
    yield from draw_all(x, y)


def long_runs(x, y):
    """Each is stopped by Esc and leaves nothing; then one is left to end."""
    scan = f"{bpy.app.tempdir}/scan.txt"
    for obj in list(
        bpy.context.scene.objects
    ):  # and not freed, since a button may still point at one
        for collection in obj.users_collection:
            collection.objects.unlink(obj)
    operate(bpy.ops.shrubwright.add, preset="scots-pine")
    operate(bpy.ops.shrubwright.export_treeqsm, filepath=scan)
    operate(bpy.ops.shrubwright.import_scan, filepath=scan, foliage="pine")
    yield from draw_all(x, y)
    before, ops = len(bpy.data.objects), bpy.ops.shrubwright
    for operator, options in ((ops.fit, {}), (ops.ignite, {}), (ops.add, {"preset": "deciduous"})):
        assert operate(operator, "INVOKE_DEFAULT", **options) == {"RUNNING_MODAL"}
        event("ESC", "PRESS", x, y)
        yield
        yield
        assert not view()[0].modal_operators and len(bpy.data.objects) == before
    operate(ops.add, "INVOKE_DEFAULT", preset="deciduous")
    while view()[0].modal_operators:
        yield
    assert shrub().name == "Deciduous Tree"


def draw_all(x, y):
    for name in dir(bpy.types):
        if name.startswith(("SHRUBWRIGHT_PT", "SHRUBWRIGHT_MT")):
            show = bpy.ops.wm.call_panel if "_PT" in name else bpy.ops.wm.call_menu
            operate(show, name=name)
            yield
            event("ESC", "PRESS", x, y)
            yield


def advance(remaining):
    try:
        next(remaining)
    except BaseException as error:
        operate(bpy.ops.wm.quit_blender)
        if not isinstance(error, StopIteration):
            raise
        return None
    return 0.3


remaining = steps()
bpy.app.timers.register(lambda: advance(remaining), first_interval=1, persistent=True)
