"""The one error that users are meant to see."""


class InputError(ValueError):
    """A file, setting or cohort that cannot be used. The message says which, and why."""
