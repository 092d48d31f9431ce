"""The names of the files in a results folder.

`variant` is empty, unless a method's own settings change what a work file holds. `redundancy` is
a dictionary's atoms per sample of a window, and `restart` numbers the trainings from other seeds.
`selection` is a way to rank atoms, and `draw` numbers the random rankings.
"""

STUDY = "studies/{study}.h5"
PLACES = "work/places.json"  # each study's subject and fold
ROSTER = "work/roster.h5"  # the same, with what preprocessing found
DICTIONARY = "work/dictionaries/{fold}/x{redundancy}-{restart}{variant}.h5"
CODES = "work/codes/{fold}/x{redundancy}-{restart}{variant}.h5"
RANKINGS = "work/rankings/{fold}/x{redundancy}-{restart}{variant}.h5"
PLANE = "work/grid/{fold}/x{redundancy}-{selection}-{draw}{variant}.csv"  # the grid's accuracies
GRID_NIGHTS = "work/grid/{fold}/nights/x{redundancy}-{selection}-{draw}{variant}.csv"
FINAL_TEST = "work/final_test.csv"  # the final test of Rolón 2018, repeated
CURVE = "work/selection_curve.csv"  # the AUC against the number of atoms
NOCICA = "work/dictionaries/{fold}/nocica-{kind}{variant}.h5"  # the atoms of Rolón 2017
DIGITS = "work/digits.h5"
MODEL = "models/{fold}/{method}.h5"
FOLD_SCORES = "work/own/{fold}/{method}.h5"  # of a user's own method
SCORES = "work/scores/{method}.h5"
TABLE = "tables/{name}.csv"
EXPORT = "export/{study}.csv"
PROVENANCE = "provenance.json"
REPORT = "report.html"
FINDING = "finding.txt"  # the text that is printed when a run ends
METHODS_TEXT = "methods.md"
OUTDATED = "outdated.txt"
RECORD = "record"  # the folder that says what made each file
# The optional experiments. `point` is a number of training subjects and a draw, such as "8-0".
OXIMETER_SCORES = "work/oximeters/{method}.h5"
FOLD_OXIMETER_SCORES = "work/oximeters/own/{fold}/{method}.h5"
POINT_SCORES = "work/learning_curve/{point}/{method}.h5"
