from .elm import ELMClassifier as ELMClassifier
