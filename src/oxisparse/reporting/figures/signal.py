"""Draws the signal before and after the filter, and picks the stretch that figures show."""

import numpy as np
from matplotlib.figure import Figure

from oxisparse.arrays import span_sums
from oxisparse.night import Night
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, panels, shade_events


def example_stretch(night: Night, seconds: int) -> slice:
    """Return a stretch with few dropouts, and with many more events in one half than the other."""
    scored = night.scored_kinds()
    half = min(seconds, night.recording_seconds) // 2
    assert scored is not None
    starts = np.arange(0, night.recording_seconds - 2 * half + 1, 30)
    contrast = span_sums(scored > 0, starts, half) - span_sums(scored > 0, starts + half, half)
    invalid = span_sums(~night.valid, starts, 2 * half)
    # Each invalid second cancels five seconds of contrast between the halves.
    first = starts[np.argmax(np.abs(contrast) - 5 * invalid)]
    return slice(first, first + 2 * half)


@caption(
    "Raw and filtered SpO₂ of a training night. Scored events are shaded.",
    source="Figure 6 of Rolón 2018",
)
def raw_and_filtered(results: Results) -> Figure:
    """Draw twenty minutes of the example night, before and after the filter."""
    night, windows = results.roster.used.read(results.example)
    stretch = example_stretch(night, seconds=1200)
    minutes = np.arange(night.recording_seconds)[stretch] / 60
    figure, axes = panels(2, 1, 9, 4, sharex=True)
    raw, filtered = axes[:, 0]
    raw.plot(minutes, night.spo2[stretch], color=GREY)
    raw.set(ylabel="SpO₂ (%)", title=results.example.study)
    filtered.plot(minutes, windows.filtered[stretch], color=BLUE)
    filtered.set(ylabel="Filtered SpO₂ (points)", xlabel="Time from the start (min)")
    for plot in (raw, filtered):
        shade_events(plot, night.events, stretch.start, stretch.stop)
    return figure
