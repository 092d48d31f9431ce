"""The names of the files in a results folder.

`variant` is empty, except in the work files of a method that an entry of ``extra_methods`` varies.
"""

STUDY = "studies/{study}.h5"
PLACES = "work/places.json"
ROSTER = "work/roster.h5"
DICTIONARY = "work/dictionaries/{fold}/x{redundancy}-{restart}{variant}.h5"
CODES = "work/codes/{fold}/x{redundancy}-{restart}{variant}.h5"
RANKINGS = "work/rankings/{fold}/x{redundancy}-{restart}{variant}.h5"
PLANE = "work/grid/{fold}/x{redundancy}-{method}-{draw}{variant}.csv"
GRID_NIGHTS = "work/grid/{fold}/nights/x{redundancy}-{method}-{draw}{variant}.csv"
FINAL_TEST = "work/final_test.csv"
NOCICA = "work/dictionaries/{fold}/nocica-{kind}{variant}.h5"
DIGITS = "work/digits.h5"
MODEL = "models/{fold}/{method}.h5"
FOLD_SCORES = "work/own/{fold}/{method}.h5"
SCORES = "work/scores/{method}.h5"
TABLE = "tables/{name}.csv"
EXPORT = "export/{study}.csv"
PROVENANCE = "provenance.json"
