"""`render --fds`: pictures of a solver's fire, on the plants that it burned."""

import json
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np

from ...core import ShrubError
from ...core.formats.fds.results.plants import burnt_plants, notes_on
from ...core.formats.fds.results.run import Run
from ...shrub_addon.render import outputs
from ...shrub_addon.render.checks import check_shot
from ...shrub_addon.render.devices import using_device
from ...shrub_addon.render.frame_files import numbered
from ...shrub_addon.render.image_formats import check_picture
from ...shrub_addon.render.shot import MAX_FRAMES, Shot
from ..common import console
from ..common.source import changes_of, recipe_of

_NEAR_ENOUGH = 1e-3  # of the case's length; its ends are printed to four digits


def _given_times(texts: list[str], run: Run) -> list[float]:
    times = []
    slack = _NEAR_ENOUGH * max(abs(run.end), 1)
    for text in (part for own in texts for part in own.split(",")):
        try:
            time = run.peak_time if text.strip().lower() == "peak" else float(text)
        except ValueError:
            raise ShrubError(
                f"--time {text!r} is not in seconds; write it as 12.5 or 5,10,15"
            ) from None
        if not run.start - slack <= time <= run.end + slack:
            why = "" if run.is_finished else ", since FDS is still running or was stopped"
            raise ShrubError(
                f"--time {text} is outside the case, which goes from {run.start:.4g} to "
                f"{run.end:.4g} s{why}; give a time between those"
            )
        times.append(min(max(time, run.start), run.end))
    return times


def _times(arguments: Namespace, run: Run) -> list[float]:
    given, frames = _given_times(arguments.time, run), arguments.frames
    if frames is None:
        return given or [run.peak_time]
    if not 1 <= frames <= MAX_FRAMES:
        raise ShrubError(f"frames {frames} is out of range; use 1 to {MAX_FRAMES}")
    if not given:  # without the first moment, in which nothing has happened
        return np.linspace(run.start, run.end, frames + 1)[1:].tolist()
    if len(given) != 2:
        raise ShrubError("with --frames, --time is the first and the last; write it as 5,15")
    return np.linspace(given[0], given[1], frames).tolist()


def _pictures(arguments: Namespace, times: list[float]) -> dict[Path, float]:
    """The time of each file. Those of a sequence have a number before the suffix."""
    path = Path(arguments.output)
    if len(times) == 1 and arguments.frames is None:
        return {path: times[0]}
    return {numbered(path, number): time for number, time in enumerate(times, start=1)}


def render_fire(arguments: Namespace, shot: Shot) -> None:
    check_picture(arguments.output, shot)
    if arguments.source is None and (changes_of(arguments) or arguments.species):
        raise ShrubError(
            "the case's plants are shown as FDS burned them; leave out the flags that change a plant"
        )
    run = Run(arguments.fds)
    pictures = _pictures(arguments, _times(arguments, run))
    check_shot(shot)
    instead = None if arguments.source is None else recipe_of(arguments)
    burnt = console.run(burnt_plants(run, instead), "reading the particles")
    notes = notes_on(run, burnt)
    if shot.view in ("close", "base") and not (len(burnt) == 1 and burnt[0].scene.lone):
        notes.append(f"the view {shot.view} is of one plant, so the whole fire is shown")
    console.warn(notes)
    with using_device(shot):
        console.run(outputs.rendering_solver_fire(run, burnt, pictures, shot), "rendering")

    figures = run.summary()
    if arguments.json:
        shown = [{"file": str(path), "time_s": time} for path, time in pictures.items()]
        console.say(json.dumps(figures | {"pictures": shown, "warnings": notes}, indent=2))
    else:
        console.say(
            f"{run.name}: {run.end:.4g} s of {run.planned_end:.4g} s, with a peak of "
            f"{figures['peak_heat_release_kw']:,.0f} kW near {run.peak_time:.3g} s"
        )
    for path, time in pictures.items():
        print(f"Wrote {path}, at {time:.4g} s", file=sys.stderr)
