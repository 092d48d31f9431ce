"""The kind `scores`: this script stands for a tool in another language.

Usage: python elsewhere.py RESULTS/export scores
"""

import sys
from pathlib import Path

import pandas as pd

exported, folder = map(Path, sys.argv[1:])
folder.mkdir(exist_ok=True)
for path in exported.glob("*.csv"):
    night = pd.read_csv(path)
    spread = night["spo2"].groupby(night["second"] // 60 * 60).std()
    minutes = {"start_s": spread.index, "end_s": spread.index + 60, "score": spread.to_numpy()}
    pd.DataFrame(minutes).to_csv(folder / path.name, index=False)
