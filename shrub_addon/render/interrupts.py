"""Letting Ctrl-C and SIGTERM end the process in the middle of a render."""

import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy


@contextmanager
def ending_mid_render() -> Iterator[None]:
    """While Blender renders, leave to the system the signals that Python handles at other times.

    Python's handlers would wait for the render to finish. No file may be half written meanwhile.
    """
    ours: dict[int, Any] = {}

    def leave_to_system(*_: object) -> None:
        for number in signal.valid_signals():
            if callable(signal.getsignal(number)) and number != getattr(signal, "SIGALRM", None):
                ours[number] = signal.signal(number, signal.SIG_DFL)

    def take_back(*_: object) -> None:
        while ours:
            signal.signal(*ours.popitem())

    events: Any = bpy.app.handlers
    with ExitStack() as undo:
        undo.callback(take_back)
        for handlers, function in (
            (events.render_init, leave_to_system),
            (events.render_complete, take_back),
            (events.render_cancel, take_back),
        ):
            handlers.append(function)
            undo.callback(handlers.remove, function)
        yield
