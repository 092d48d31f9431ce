"""Draws how much of each night could be used."""

from matplotlib.figure import Figure

from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, ORANGE, panels


@caption("Valid time per night, of the studies that could be read.")
def valid_time(results: Results) -> Figure:
    """Draw a bar for each night that could be read, from the least valid time to the most."""
    nights = results.table("studies").dropna(subset="valid_hours").sort_values("valid_hours")
    nights = nights.assign(rank=range(1, len(nights) + 1))
    figure, axes = panels(1, 1, 9, 2.8)
    plot = axes[0, 0]
    plot.bar(nights["rank"], nights["recording_hours"], 1, color="#cccccc", label="Invalid")
    for status, colour in (("used", BLUE), ("excluded", ORANGE)):
        rows = nights[nights["status"] == status]
        if len(rows):
            plot.bar(rows["rank"], rows["valid_hours"], 1, color=colour, label=f"Valid, {status}")
    plot.set(xlabel="Night, in order of valid time", ylabel="Hours")
    plot.xaxis.get_major_locator().set_params(integer=True)
    figure.legend(loc="outside right center")
    return figure
