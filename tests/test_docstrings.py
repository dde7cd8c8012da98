"""Help in Jupyter is enough to use anything public."""

import inspect
import re

import pin
import pytest

import relmeta as rm


def is_ours(value):
    return getattr(value, "__module__", "").startswith("relmeta")


# By where each is defined, since one thing can have several public names.
PUBLIC = {
    f"{value.__module__}.{value.__qualname__}": value
    for value in [*pin.public_objects().values(), *rm.optimize.METHODS.values()]
    if (inspect.isfunction(value) or inspect.ismethod(value) or inspect.isclass(value))
    and is_ours(value)
}
PROPERTIES = {
    name: value for name, value in pin.public_objects().items() if inspect.isdatadescriptor(value)
}


def arguments_of(value):
    if inspect.isclass(value) and issubclass(value, BaseException):
        return []
    names = inspect.signature(value).parameters
    return [name for name in names if name != "self" and not name.startswith("_")]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_names_every_argument(name):
    text, arguments = inspect.getdoc(PUBLIC[name]), arguments_of(PUBLIC[name])
    assert text and not text.startswith(f"{PUBLIC[name].__name__}(")  # as a dataclass makes up
    if len(arguments) >= 2:
        assert [each for each in arguments if not re.search(rf"\b{each}\b", text)] == []


def test_every_property_has_a_docstring():
    assert [name for name, value in PROPERTIES.items() if not value.__doc__] == []


@pytest.mark.parametrize("name", rm.models.FAMILIES)
def test_a_model_explains_its_parameters_and_has_an_example(name):
    text = inspect.getdoc(type(rm.models.FAMILIES[name].example))
    assert "Parameters\n---" in text and ">>>" in text
