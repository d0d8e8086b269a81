"""The fire's shared options, in the Fire panel and in an export's dialog."""

import bpy
import pytest
from shrubwright.core.formats.fds import FDS
from shrubwright.shrub_addon.objects import fire
from shrubwright.shrub_addon.ui.declaring import given


def test_the_panel_lights_a_ring_in_a_wind_from_a_mast(shrub):
    scene = bpy.context.scene
    settings = scene.shrubwright_fire
    settings.wind, settings.wind_height, settings.duration = 2, 10, 1
    bpy.ops.shrubwright.ignite()
    figures = fire.summary_of(fire.fire_of(scene))
    assert 1 < figures["flame_wind_m_s"] < 1.6
    assert not any("no effect" in warning for warning in figures["warnings"])
    settings.ring = 30
    with pytest.raises(RuntimeError, match="over 3 m from the plants"):
        bpy.ops.shrubwright.ignite()


def test_a_dialog_tells_no_igniter_from_an_automatic_one(shrub):
    dialog = bpy.context.window_manager.operator_properties_last("shrubwright.export_fds")
    assert "igniter" not in given(dialog, FDS.options)
    dialog.igniter = 0
    assert given(dialog, FDS.options)["igniter"] == 0
    dialog.property_unset("igniter")
