"""Each explorer's sliders beside the same figure drawn anew under `interact`.

The rival is given a finished copy of the figure to unpickle, so it repeats none of the
explorer's computing. It then adds the moving parts and renders as a notebook would.
"""

import contextlib
import io
import pickle
from itertools import cycle

import ipywidgets as widgets
import numpy as np
from IPython.core.pylabtools import print_figure
from measure import side_by_side

from relmeta.course import Explorer, explore


def compare(explorer, control):
    low, high = control.min, control.max
    ours = cycle(
        np.linspace(low, high, 4)[[1, 3, 2]].round(2)
        if control.step < 1
        else [high, (low + high) // 2]
    )
    explorer.scene.draw(**{name: each.value for name, each in explorer.live.items()})
    complete = pickle.dumps(explorer.figure)
    explorer.redraw()
    with contextlib.redirect_stdout(io.StringIO()):
        rival = widgets.interactive(
            lambda x: print_figure(pickle.loads(complete)) and None, x=(0, 999)
        )
        theirs = cycle(range(999))
        return side_by_side(
            lambda: setattr(control, "value", next(ours)),
            lambda: setattr(rival.children[0], "value", next(theirs)),
            repeats=7,
        )


def main():
    for name in explore.__all__:
        explorer = getattr(explore, name)()
        if isinstance(explorer, Explorer) and explorer.live:
            ours, theirs = np.transpose(
                [compare(explorer, each) for each in explorer.live.values()]
            )
            kind = "playback" if explorer.scene.frames else "slider"
            print(
                f"{name} ({kind}): {ours.max() * 1e3:.0f} ms; interact {min(theirs / ours):.1f} ×"
            )
