from .elm import ELMClassifier as ELMClassifier
from .mlp import MLPClassifier as MLPClassifier
from .svm import SVMClassifier as SVMClassifier
