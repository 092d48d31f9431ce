"""Fits the range of a lab's AHI about a count of dips, and checks it on each hospital in turn.

The table has a row a night, with `hospital`, the lab's `ahi`, and `rule_per_hour`, a plain count of
dips. docs/model-card.md gives its source.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from oxisparse.screening.scatter import LabScatter


def lab_per_count(nights: pd.DataFrame) -> float:
    """Return the median ratio of the lab's AHI to the count."""
    return float((nights["ahi"] / nights["rule_per_hour"]).median())


def fit(nights: pd.DataFrame) -> LabScatter:
    """Fit the scatter about the count, once that is on the labs' scale."""
    estimates = lab_per_count(nights) * nights["rule_per_hour"]
    return LabScatter.fit(estimates.to_numpy(), nights["ahi"].to_numpy())


def left_out(nights: pd.DataFrame) -> pd.DataFrame:
    """Each night's range and chance of 15 or more, from a fit on the other hospitals alone."""
    parts = []
    for hospital, own in nights.groupby("hospital"):
        others = nights[nights["hospital"] != hospital]
        scatter = fit(others)
        estimates = lab_per_count(others) * own["rule_per_hour"]
        low, high = np.transpose([scatter.range(each) for each in estimates])
        chance = [scatter.chance(each, 15) for each in estimates]
        reached = own["ahi"] >= 15
        parts.append(
            own.assign(
                covered=own["ahi"].between(low, high),
                chance=chance,
                reached=reached,
                brier=(chance - reached) ** 2,
                brier_without_dips=((others["ahi"] >= 15).mean() - reached) ** 2,
            )
        )
    return pd.concat(parts)


def main() -> None:
    """Print the fit and its checks."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    nights = pd.read_csv(parser.parse_args().table)
    print(fit(nights))
    print({name: round(lab_per_count(own), 2) for name, own in nights.groupby("hospital")})
    found = left_out(nights)
    figures = ["covered", "chance", "reached", "brier", "brier_without_dips"]
    bands = pd.cut(found["chance"], [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1])
    for groups in (found["hospital"], pd.Series("All", found.index), bands):
        by = found.groupby(groups, observed=True)
        print(by[figures].mean().round(3).assign(nights=by.size()).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
