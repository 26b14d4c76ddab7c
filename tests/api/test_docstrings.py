"""Every public name has a docstring that describes its arguments, and an example that works."""

import doctest
import inspect
import re

import numpy as np
import pytest

import hts_py


def public_objects():
    for name in hts_py.__all__:
        yield name, (thing := getattr(hts_py, name))
        if inspect.isclass(thing):
            for member, value in inspect.getmembers(thing):
                if not member.startswith("_") and (inspect.isfunction(value) or isinstance(value, property)):
                    yield f"{name}.{member}", value


PUBLIC = dict(public_objects())


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_an_example_that_uses_it_and_works(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__ or "", {"hts_py": hts_py, "np": np}, name, None, 0)
    assert any(example.want for example in test.examples), "add an example that shows its result"
    if not inspect.isclass(PUBLIC[name]):  # an instance comes from a function, so its class may go unnamed
        assert any(f".{name.split('.')[-1]}" in example.source for example in test.examples)
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0


@pytest.mark.parametrize("name", PUBLIC)
def test_its_arguments_or_attributes_are_described(name):
    thing = PUBLIC[name]
    names = inspect.signature(thing).parameters if inspect.isfunction(thing) else getattr(thing, "__annotations__", {})
    headings = re.findall(r"(?m)^(\w+(?:, \w+)*)(?: : .*)?\n {4}", inspect.getdoc(thing) or "")
    described = {word for heading in headings for word in heading.split(", ")}
    assert not [word for word in names if word not in described and word != "self" and not word.startswith("_")]
