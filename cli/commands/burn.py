"""The command `burn`."""

import json
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from ...core import ShrubError
from ...core.base.files import replacing_in_folder
from ...core.base.parameters import checked, idle_warning
from ...core.display.plots import burn_charts
from ...core.fire import rules
from ...core.fire.conditions import NOTICE, OPTIONS
from ...core.fire.methods import burning
from ...core.formats.burn_files import write_burn
from ...core.formats.report_text import figure, head_fire
from ...core.scene.fuelbeds import GRASS, KINDS, LITTER
from ...shrub_addon.render import outputs
from ...shrub_addon.render.checks import check_shot
from ...shrub_addon.render.devices import using_device
from ...shrub_addon.render.image_formats import check_picture
from ...shrub_addon.render.shot_options import OPTIONS as PICTURE_OPTIONS
from ...shrub_addon.render.shot_options import idle_options, shot_of
from ..common.console import run, say, warn
from ..common.plots import write_plot
from ..common.source import changes_of, flags_given, grown, pairs_of
from .flags import NOT_OF_A_FIRE

NOT_OF_A_BURN = (*NOT_OF_A_FIRE, "view", "frames")  # of a picture's options; it has its own frames
# Each flag, with a parameter of the surface fuel that it takes the place of.
_OVERRULED = (
    *(("litter", f"{layer}_load") for layer in ("surface", *KINDS)),
    *(("litter_moisture", f"{layer}_moisture") for layer in ("surface", GRASS, LITTER)),
)


def burn(arguments: Namespace) -> None:
    flags = flags_given(arguments, (option.name for option in OPTIONS))
    options = checked(OPTIONS, flags, "option")
    more = pairs_of("--define", arguments.define)
    more |= {f"map.{name}": path for name, path in pairs_of("--map", arguments.map).items()}
    typed = flags_given(arguments, (o.name for o in PICTURE_OPTIONS if o.name not in NOT_OF_A_BURN))
    shot = replace(shot_of(typed), frames=max(arguments.frames, 1))
    if arguments.frames:
        if arguments.output is None:
            raise ShrubError("frames need a folder to go in; add -o FOLDER")
        check_picture("frame.png", shot)
        check_shot(shot)
        warn(idle_options(shot))
    elif typed:
        verb = "have" if len(typed) > 1 else "has"
        warn([f"{' and '.join(typed)} {verb} no effect, since no --frames are rendered"])
    for flag, name in _OVERRULED:
        if options[flag] is not None and name in changes_of(arguments):
            warn([idle_warning(name, f"{flag} is given")])
    with ExitStack() as stack:
        folder = arguments.output and stack.enter_context(replacing_in_folder(arguments.output))
        if rules.find(arguments.source):
            if arguments.species:
                warn([idle_warning("--species", "a fire's rules grow no plants")])
            plants, more = None, changes_of(arguments) | more
        else:
            plants = grown(arguments)[1]
        result = run(
            burning(arguments.source if plants is None else plants, flags | more), "burning"
        )
        inputs = {"options": options | more}
        if folder:
            write_burn(result, folder, inputs)
            write_plot(burn_charts(result), folder / "burn.svg", f"{result.method}: {NOTICE}")
            if plants is not None:
                (folder / "recipe.toml").write_text(plants.recipe, encoding="utf-8")
            if arguments.frames:
                with using_device(shot):
                    outputs.fire_frames(plants, result, options, folder / "frames", shot)
    figures: dict[str, Any] = result.summary() | inputs
    warn(result.warnings)
    if arguments.json:
        say(json.dumps(figures, indent=2))
        return
    say(f"{figures['method']}: {figures['notice']}\n")
    say(f"Burned        {figures['burned_fraction']:.1%} of the dry mass")
    gone, left, peak = (
        figure(figures[k]) for k in ("consumed_kg", "remaining_kg", "peak_heat_release_kw")
    )
    say(f"Consumed      {gone} kg, and {left} kg remain")
    if surface := figures.get("surface_fuel_kg"):
        say(
            f"Surface fuel  {figure(figures['surface_fuel_consumed_kg'])} of {figure(surface)} kg consumed too"
        )
    say(f"Duration      {figures['duration_s']:,.0f} s, peaking at {peak} kW")
    if "flame_wind_m_s" in figures:
        say(f"Wind          {figure(figures['flame_wind_m_s'])} m/s at the plants' mean height")
    if "spread_rate_m_s" in figures:
        say(f"Head fire     {head_fire(figures)}")
    if place := figures.get("safest_place"):
        when = (
            "never reached"
            if place["arrival_s"] is None
            else f"reached at {place['arrival_s']:,.0f} s"
        )
        say(f"Safest place  x {place['x_m']:g} m, y {place['y_m']:g} m, {when}")
