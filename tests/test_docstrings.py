"""Every exported name is documented, with an example that runs and prints what it says."""

import doctest
import inspect
from importlib import import_module

import pytest

EXPORTED = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(import_module, ("oxisparse", "oxisparse.sparse", "oxisparse.classifiers"))
    for name in module.__all__
    if callable(getattr(module, name))
}


@pytest.mark.parametrize("name", EXPORTED)
def test_an_exported_name_has_its_sections_and_an_example_that_runs(name, tmp_path, monkeypatch):
    exported = EXPORTED[name]
    text = inspect.cleandoc(exported.__doc__)
    if inspect.isfunction(exported):
        assert "Parameters\n---" in text
        assert "Returns\n---" in text or "Raises\n---" in text
    elif not issubclass(exported, Exception):
        assert "Parameters\n---" in text or "Attributes\n---" in text
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcome = doctest.DocTestRunner(optionflags=flags).run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0
