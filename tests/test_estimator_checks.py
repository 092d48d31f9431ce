from sklearn.utils.estimator_checks import parametrize_with_checks

from oxisparse.classifiers import ELMClassifier, MLPClassifier, SVMClassifier
from oxisparse.sparse import (
    KSVD,
    MOD,
    NOCICA,
    ConvolutionalDictionary,
    DiscriminativeKSVD,
    DiscriminativeSubdictionary,
)


@parametrize_with_checks(
    [
        *(learner(4, n_nonzero=2, max_iter=2) for learner in (KSVD, MOD, NOCICA)),
        DiscriminativeKSVD(2, n_candidates=4, n_nonzero=2, max_iter=2),
        ConvolutionalDictionary(2, atom_length=3, max_iter=2),
        *(
            DiscriminativeSubdictionary(KSVD(3, n_nonzero=1, max_iter=2), measure, 3)
            for measure in ("dcaf", "joint")
        ),
        ELMClassifier(),
        MLPClassifier(6, batches=10, batch_size=60),
        MLPClassifier(6, solver="lm", steps=15),
        SVMClassifier(),
    ]
)
def test_passes_scikit_learns_checks(estimator, check):
    check(estimator)
