"""What the pulse adds: the minute AUC of `screen` and `screen-pulse`, by group of nights.

Give it results folders. A group is a test cohort, or in HuGCDN a name's letters.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from oxisparse.evaluation.intervals import SpanBootstrap
from oxisparse.evaluation.scoring import read_scores
from oxisparse.evaluation.span_level import span_metrics

rows = {}
for folder in map(Path, sys.argv[1:]):
    scored = {
        m: n for path in folder.glob("work/scores/screen*.h5") for m, n in read_scores(path).items()
    }
    groups = [
        n.study.rstrip("0123456789") if n.cohort == "hugcdn" else n.cohort for n in scored["screen"]
    ]
    for group in ("all", *dict.fromkeys(groups)):
        aucs = {}
        for method, nights in scored.items():
            own = [
                night for night, name in zip(nights, groups, strict=True) if group in ("all", name)
            ]
            bootstrap = SpanBootstrap(
                (night.subject for night in own), 1000, np.random.default_rng(0)
            )
            aucs[method] = span_metrics(own, bootstrap)[0]["minute_auc"]
        gain = (aucs["screen-pulse"] - aucs["screen"]).columns("gain", 0.95, signed=True)
        rows[folder.name, group] = (
            {"nights": len(own)} | {m: a.value for m, a in aucs.items()} | gain
        )
print(pd.DataFrame(rows).T.round(4))
