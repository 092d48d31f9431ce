"""The script of the rule `best_atom`. It reads the work files with h5py alone."""

import h5py
import pandas as pd
from scipy.sparse import csr_array

job = snakemake  # noqa: F821 - Snakemake defines it

with h5py.File(job.input.rankings) as file:
    atom = file["rankings/orders/dcaf"][0, 0]
with h5py.File(job.input.dictionary) as file:
    height = file["dictionary"][atom].max() - file["dictionary"][atom].min()
with h5py.File(job.input.codes) as file:
    stored = {name: dataset[()] for name, dataset in file["codes"].items()}

codes = csr_array((stored["data"], stored["indices"], stored["indptr"]), shape=stored["shape"])
coefficients = codes[:, [atom]].toarray().ravel()
windows = pd.DataFrame(
    {
        "study": [name.decode() for name in stored["study"]],
        "label": stored["label"],
        "share_using_it": coefficients != 0,
        "mean_swing_in_points": abs(coefficients) * height,
    }
)
windows.groupby(["study", "label"]).mean().to_csv(job.output.table)
