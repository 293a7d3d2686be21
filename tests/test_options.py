"""Each option is defined once, and every front end agrees with the table."""

import inspect
import re
from pathlib import Path

import pytest
import typer

import cpp_gis
from cpp_gis.cli.app import app
from cpp_gis.options.table import OPTIONS, Options, OutputOptions
from docs.write_reference import REFERENCE, with_tables

TOWN = Path(__file__).parent / "inputs" / "dumbbell.osm"
NO_OPTIONS = {"streets", "progress", "stop", "self", "folder"}


def defaults(function):
    parameters = inspect.signature(function).parameters
    return {name: parameter.default for name, parameter in parameters.items() if name not in NO_OPTIONS}


def names(table):
    return {option.name for option in table.options().values()}


def test_the_keywords_are_those_of_the_table():
    assert set(defaults(cpp_gis.plan_tour)) == names(Options) | {"units", "language", "stage_length"}
    assert set(defaults(cpp_gis.Plan.save)) == names(OutputOptions)


@pytest.mark.parametrize("table", [Options, OutputOptions])
def test_the_keywords_have_the_defaults_of_the_table(table):
    assert vars(table.parse(defaults(cpp_gis.plan_tour))) == vars(table())


def test_the_docstring_explains_every_keyword():
    headings = re.findall(r"^\w+(?:, \w+)*$", inspect.getdoc(cpp_gis.plan_tour), re.MULTILINE)
    assert set(defaults(cpp_gis.plan_tour)) <= set(", ".join(headings).split(", "))


def test_the_flags_are_those_of_the_table():
    flags = {flag.name for flag in typer.main.get_command(app).commands["plan"].params}
    assert flags == {*OPTIONS, "streets", "folder", "json", "quiet"}


def test_the_reference_is_up_to_date():
    page = REFERENCE.read_text(encoding="utf-8")
    assert page == with_tables(page), "Run python docs/write_reference.py"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("max_length", "far"),
        ("max_length", "1m"),
        ("area_where", "a=b"),
        ("name_column", "x"),
        ("skip", "a=b"),
    ],
)
def test_an_error_names_the_option_as_its_caller_spelled_it(command, name, value):
    flag = "--" + name.replace("_", "-")
    assert flag in command("plan", TOWN, flag, value).err
    with pytest.raises(cpp_gis.InputError) as error:
        cpp_gis.plan_tour(TOWN, **{name: value})
    assert name in str(error.value) and "--" not in str(error.value)
