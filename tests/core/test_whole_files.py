"""Files that are cut short, stamped with a date, or given the wrong permissions."""

import os
import stat

import numpy as np
import pytest
from PIL import Image, PngImagePlugin
from shrubwright.core import ShrubError, export, load
from shrubwright.core.base.files import replacing, replacing_in_folder, replacing_together
from shrubwright.core.base.whole_files import fault_in
from shrubwright.core.formats.stamps import remove_stamps

NOISE = np.random.default_rng(0).integers(0, 256, (40, 30, 3), np.uint8)


def assert_only_the_whole_passes(path):
    data = path.read_bytes()
    assert fault_in(path) == ""
    for size in (0, 1, 7, 30, len(data) // 2, len(data) - 3):
        path.write_bytes(data[:size])
        assert fault_in(path), size


@pytest.mark.parametrize("suffix", ["png", "jpg", "webp", "tif"])
def test_a_picture_of_pillows_is_whole_until_it_is_cut(tmp_path, suffix):
    Image.fromarray(NOISE).save(path := tmp_path / f"a.{suffix}")
    assert_only_the_whole_passes(path)


@pytest.mark.parametrize("suffix", ["glb", "usda", "usdz"])
def test_a_model_is_whole_until_it_is_cut(tmp_path, suffix):
    export(load("weed").grow(), path := tmp_path / f"a.{suffix}", detail="low")
    assert_only_the_whole_passes(path)


def test_one_cut_file_keeps_all_of_the_old_set(tmp_path):
    picture, notes = tmp_path / "a.png", tmp_path / "a.txt"
    Image.fromarray(NOISE).save(picture)
    notes.write_text("old")
    good = picture.read_bytes()
    with pytest.raises(ShrubError, match=r"a\.png.*cut short"), replacing_together() as files:
        files.write_text(notes, "new")
        files.scratch_for(picture).write_bytes(good[:-20])
    assert (picture.read_bytes(), notes.read_text()) == (good, "old")
    assert sorted(tmp_path.iterdir()) == [picture, notes]


def test_stamps_go_and_pixels_stay(tmp_path):
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Date", "noon")
    for name, kind, stamp in (
        ("a.png", "PNG", {"pnginfo": notes}),
        ("a.jpg", "JPEG", {"comment": "noon"}),
        ("a.tif", "TIFF", {"date_time": "noon on some day"}),
    ):
        Image.fromarray(NOISE).save(path := tmp_path / name, **stamp)
        assert b"noon" in path.read_bytes()
        before = np.array(Image.open(path))
        remove_stamps(path, kind)
        assert b"noon" not in path.read_bytes()
        assert np.array_equal(Image.open(path), before)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
def test_files_are_made_in_an_ordinary_folder_and_get_its_permissions(tmp_path):
    """On Windows a file keeps the access of the folder that it was made in, so that is checked too."""
    tmp_path.chmod(0o2775)
    before = os.umask(0o002)
    try:
        with replacing(tmp_path / "a.txt") as scratch:
            scratch.write_text("a")
            assert stat.S_IMODE(scratch.parent.stat().st_mode) == 0o2775
        with replacing_in_folder(tmp_path / "case") as folder:
            (folder / "b.txt").write_text("b")
    finally:
        os.umask(before)
    modes = {own.name: stat.S_IMODE(own.stat().st_mode) for own in tmp_path.rglob("[!.]*")}
    assert modes == {"a.txt": 0o664, "case": 0o2775, "b.txt": 0o664}
