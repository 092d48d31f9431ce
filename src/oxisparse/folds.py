"""The names of the cross-validation folds and splits that have no number."""

from typing import NamedTuple

TRAIN, TEST = "train", "test"
# The fold of a final model, which trains on all subjects except the test subjects of a hold-out.
ALL = "all"
# The fold of a model that trains on every subject, and so cannot be tested.
EVERYONE = "everyone"


class Draw(NamedTuple):
    """A point of a learning curve: a number of training subjects, and which draw of them."""

    subjects: int
    number: int

    def __str__(self) -> str:
        return f"{self.subjects}-{self.number}"

    def of_fold(self, fold: str) -> str:
        """Return the name under which a fold is trained on just these subjects, such as "1@8-0"."""
        return f"{fold}@{self}"


def fold_and_draw(name: str) -> tuple[str, Draw | None]:
    """Undo `Draw.of_fold`, since a job gets its fold as one wildcard. No other fold has an @."""
    fold, _, draw = name.partition("@")
    return fold, Draw(*map(int, draw.split("-"))) if draw else None
