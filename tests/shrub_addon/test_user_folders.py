"""The user's folders where the add-on is no extension. tests/packaging has those of the extension."""

import os
from pathlib import Path

import pytest
from shrubwright.shrub_addon.objects.user_folders import user_folder


@pytest.mark.parametrize(
    ("name", "place"),
    [("presets", "scripts/presets/shrubwright"), ("textures", "datafiles/textures/shrubwright")],
)
def test_a_folder_is_made_among_blenders_user_resources(name, place):
    assert user_folder(name) == Path(os.environ["BLENDER_USER_RESOURCES"], place)
    assert user_folder(name).is_dir()
