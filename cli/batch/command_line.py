"""What the flags of `batch` ask of every job."""

import os
from argparse import Namespace
from collections.abc import Mapping, Sequence

from ...core import ShrubError
from ...shrub_addon.render.devices import check_device
from ...shrub_addon.render.process import open_blend, require_blender, typed_path
from ...shrub_addon.render.shot_options import shot_of
from ..common.source import flags_given, pairs_of
from .cells import flag_cells
from .first_release import in_release_order
from .settings import (
    EXPORT_OPTIONS,
    JOB_OPTIONS,
    OPTIONS_OF_FILES,
    PICTURE_OPTIONS,
    TIME_LIMIT,
    Settings,
)


def _with_whole_paths(flags: Mapping[str, str], scene: str | None) -> dict[str, str]:
    """The flags with absolute paths, since a worker runs in another folder."""
    files = (name for name in OPTIONS_OF_FILES if flags.get(name))
    paths = {name: os.path.abspath(typed_path(flags[name], scene)) for name in files}
    return {**flags, **paths}


def settings_of(arguments: Namespace) -> Settings:
    """What a job makes where its row says nothing else. The open .blend file is its scene."""
    picture = _with_whole_paths(flags_given(arguments, PICTURE_OPTIONS), arguments.scene)
    export = _with_whole_paths(
        in_release_order(flags_given(arguments, EXPORT_OPTIONS)), arguments.scene
    )
    own: dict[str, object] = {**flags_given(arguments, JOB_OPTIONS)}
    if TIME_LIMIT.name in own:  # which may have a unit
        cell = flag_cells({TIME_LIMIT.name: arguments.time_limit})[TIME_LIMIT.name]
        own[TIME_LIMIT.name] = cell.value(cell.text, TIME_LIMIT)
    if open_blend():
        picture.setdefault("scene", open_blend())
    for name, value in picture.items():
        PICTURE_OPTIONS[name].check(value)
    if "size" in picture:
        shot_of({"size": picture["size"]})
    settings = Settings(picture=picture, export=export).changed(own)
    settings.check()
    return settings


def for_all_rows(arguments: Namespace) -> dict[str, str]:
    return pairs_of("--set", arguments.set)


def check_flags(flags: Settings, jobs: Sequence[Settings]) -> None:
    """Raise one error for a file or a device that this machine lacks, in place of one for each job."""
    given = {**flags.picture, **flags.export}
    for name in OPTIONS_OF_FILES:
        if given.get(name) and not os.path.isfile(given[name]):
            raise ShrubError(
                f"there is no file {given[name]}; check the path of --{name.replace('_', '-')}"
            )
    if flags.needs_blender and any(own.needs_blender for own in jobs):
        require_blender(f"--outputs {','.join(flags.outputs)}", load=False)
    devices = {own.picture.get("device") for own in jobs if own.renders}
    if (device := flags.picture.get("device")) and device in devices:
        check_device(shot_of({"device": device}))
