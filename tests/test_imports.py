"""Data flows one way: each part of the package imports only what lies below it."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "cpp_gis"
BASE = {"arrays", "errors", "units", "options"}
MAY_IMPORT = {
    "arrays": set(),
    "errors": set(),
    "units": {"errors"},
    "options": {"errors", "units"},
    "solver": {"arrays", "errors"},
    "files": BASE,
    "streets": BASE | {"files"},
    "addresses": BASE | {"files", "streets"},
    "planning": BASE | {"files", "streets", "addresses", "solver"},
    "output": BASE | {"files", "streets", "planning"},
    "plan": BASE | {"files", "streets", "solver", "planning", "output"},
    "request": BASE | {"planning", "output"},
    "background": BASE | {"planning", "output", "request"},
    "qgis": BASE | {"files", "planning", "output", "request", "background"},
    "cli": BASE | {"files", "streets", "solver", "planning", "output", "request", "qgis"},
    "__main__": {"cli"},
}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


def home(module, name):
    """The module that `from module import name` loads."""
    return (
        f"{module}.{name}" if (PACKAGE.parent / module.replace(".", "/") / f"{name}.py").exists() else module
    )


def own_imports(path):
    """The package's modules that a file imports, also inside functions."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path.name} has a relative import"
            found |= {home(node.module, a.name) for a in node.names}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return {name.removeprefix("cpp_gis.") for name in found if name.startswith("cpp_gis.")}


# The QGIS plugin runs outside the package, and tests/qgis checks what it imports.
IMPORTS = {
    module_name(path): own_imports(path)
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py" and not path.is_relative_to(PACKAGE / "qgis" / "plugin")
}


@pytest.mark.parametrize("part", sorted({module.split(".")[0] for module in IMPORTS}))
def test_a_part_imports_only_what_lies_below_it(part):
    used = {
        name.split(".")[0] for module in IMPORTS if module.split(".")[0] == part for name in IMPORTS[module]
    }
    assert used - {part} <= MAY_IMPORT[part]


STAGES = ["model", "locate", "tracks", "earlier", "select", "rounds", "reach", "formulate", "result"]


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_of_planning_imports_no_later_one(stage):
    own = [module for module in IMPORTS if module.startswith(f"planning.{stage}.")]
    used = {name.split(".")[1] for module in own for name in IMPORTS[module] if name.startswith("planning.")}
    assert own
    assert not used & set(STAGES[STAGES.index(stage) + 1 :])


def test_no_modules_import_each_other():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(IMPORTS)
