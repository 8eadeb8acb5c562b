"""Every public name explains itself: what it does, each of its arguments, and an example."""

import doctest
import inspect
from functools import cached_property

import griffe
import pytest

import horizon_alloc as ha


def members(owner):
    """Yield the public methods and properties that our own code gives a class."""
    for name in dir(owner):
        member = inspect.getattr_static(owner, name)
        home = next(base for base in owner.__mro__ if name in vars(base))
        kinds = (property, cached_property, staticmethod, classmethod)
        ours = home.__module__.startswith("horizon_alloc.") and not name.startswith("_")
        if ours and (inspect.isfunction(member) or isinstance(member, kinds)):
            yield name


NAMES = {name: getattr(ha, name) for name in ha.__all__}
MEMBERS = {
    f"{name}.{member}": getattr(owner, member)
    for name, owner in NAMES.items()
    if inspect.isclass(owner)
    for member in members(owner)
}


def sections(thing, *kinds):
    parsed = griffe.Docstring(inspect.getdoc(thing) or "").parse("google", warnings=False)
    return [entry for section in parsed if section.kind.value in kinds for entry in section.value]


def arguments(thing):
    if not callable(thing) or getattr(thing, "_is_protocol", False):
        return set()
    return {name for name in inspect.signature(thing).parameters if name[0] != "_"} - {"self"}


@pytest.mark.parametrize("name", NAMES | MEMBERS)
def test_a_docstring_has_a_summary_and_lists_each_argument(name):
    thing = (NAMES | MEMBERS)[name]
    summary = (inspect.getdoc(thing) or "").partition("\n\n")[0]
    assert summary.endswith((".", "?"))
    assert "\n" not in summary

    listed = {entry.name.lstrip("*") for entry in sections(thing, "parameters")}
    fields = {entry.name for entry in sections(thing, "attributes")}
    assert listed <= arguments(thing) <= listed | fields


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_has_an_example_that_shows_a_result(name):
    """pytest runs the examples, with every other doctest in src/."""
    code = "\n".join(text for _, text in sections(NAMES[name], "examples"))
    assert any(example.want for example in doctest.DocTestParser().get_examples(code))
