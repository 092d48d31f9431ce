"""The table of dictionary learners."""

from oxisparse.sparse.ksvd import KSVD
from oxisparse.sparse.learner import DictionaryLearner
from oxisparse.sparse.mod import MOD
from oxisparse.sparse.nocica import NOCICA

LEARNERS: dict[str, type[DictionaryLearner]] = {"ksvd": KSVD, "mod": MOD, "nocica": NOCICA}
