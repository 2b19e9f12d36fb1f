"""Pressing Ctrl-C from inside a test."""

import signal
from contextlib import contextmanager


def heed_ctrl_c():
    """A suite that was started in the background inherits a SIGINT that is ignored."""
    return signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def ctrl_c_when(condition=lambda point: True):
    """Gives an `on_progress` that presses Ctrl-C once, when a point meets `condition`."""
    previous = heed_ctrl_c()
    presses = [signal.SIGINT]

    def on_progress(point):
        if presses and condition(point):
            signal.raise_signal(presses.pop())

    try:
        yield on_progress
    finally:
        signal.signal(signal.SIGINT, previous)
