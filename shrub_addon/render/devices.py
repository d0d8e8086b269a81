"""What Cycles renders on. This module loads bpy only to look for a GPU."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from ...core import ShrubError
from ...core.base.errors import unknown
from .process import require_blender
from .shot import Shot
from .silence import quiet
from .undoing import change

GPU_KINDS = ("optix", "cuda", "hip", "metal", "oneapi")  # of which `gpu` takes the first present
KINDS = ("cpu", "gpu", *GPU_KINDS)


class Device(NamedTuple):
    kind: str  # one of GPU_KINDS
    number: int  # among those of its kind, from 0
    name: str
    key: str  # Cycles' own


def device_of(text: str) -> str:
    """A device as it was typed, in the form `cuda` or `cuda:1`."""
    kind, colon, number = (part.strip() for part in text.lower().partition(":"))
    if kind not in KINDS:
        raise unknown("device", text, KINDS)
    if colon and (kind == "cpu" or not re.fullmatch("[0-9]{1,3}", number)):
        raise ShrubError(f"{text!r} is not a device; write it as cpu, gpu, cuda or cuda:1")
    return f"{kind}:{int(number)}" if colon else kind


def wants_gpu(shot: Shot) -> bool:
    return shot.device is not None and device_of(shot.device) != "cpu"


def _preferences() -> Any:
    import bpy

    preferences: Any = bpy.context.preferences
    return preferences.addons["cycles"].preferences


def present_gpus() -> list[Device]:
    """Every GPU that Cycles can use here. A card is listed once for each kind that drives it."""
    require_blender("rendering")
    import _cycles  # pyright: ignore[reportMissingImports]

    built_in = {own[0].lower() for own in _preferences().get_device_types(None)}
    found = []
    for kind in (own for own in GPU_KINDS if own in built_in):
        with quiet():
            rows = [
                row for row in _cycles.available_devices(kind.upper()) if row[1] == kind.upper()
            ]
        found += [Device(kind, number, row[0], row[2]) for number, row in enumerate(rows)]
    return found


def choose(device: str, present: list[Device]) -> list[Device]:
    """Those of the GPUs `present` that `device` names, or an error that lists them all."""
    kind, _, number = device_of(device).partition(":")
    if kind == "gpu" and present:
        kind = present[0].kind
    chosen = [own for own in present if own.kind == kind and number in ("", str(own.number))]
    if not chosen:
        names = ["cpu", *(f"{own.kind}:{own.number} ({own.name})" for own in present)]
        raise ShrubError(
            f"there is no device {device} here; check its driver, or use one of those present: "
            + ", ".join(names)
        )
    return chosen


def check_device(shot: Shot) -> None:
    """Raise an error that lists the devices present, if the shot's is not among them."""
    if shot.device and wants_gpu(shot):
        choose(shot.device, present_gpus())


@contextmanager
def using_device(shot: Shot) -> Iterator[None]:
    """Meanwhile a scene that is set to the GPU renders on the shot's. The preferences are put back."""
    with ExitStack() as undo:
        if shot.device and wants_gpu(shot):
            chosen = choose(shot.device, present_gpus())
            import bpy

            everything: Any = bpy.context.preferences
            undo.callback(setattr, everything, "is_dirty", everything.is_dirty)
            preferences, kind = _preferences(), chosen[0].kind.upper()
            preferences.get_devices_for_type(kind)  # which makes an entry for each
            change(undo, preferences, "compute_device_type", kind)
            for entry in preferences.devices:
                change(undo, entry, "use", entry.id in {own.key for own in chosen})
        yield


def set_device(scene: Any, shot: Shot) -> None:
    """Set the scene to the CPU, or to the GPU of `using_device`."""
    scene.cycles.device = "GPU" if wants_gpu(shot) else "CPU"


def has_active_gpu() -> bool:
    """Whether Blender's preferences choose a GPU that is present."""
    return bool(_preferences().has_active_device())
