import ast
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["scenarios", "sim", "optim", "evaluators", "studies"]
GENERIC = {"analyses", "cli", "testing"}


def imports(layer):
    """Each file of a layer, with each hazardbench module that it imports, as a list of parts."""
    for path in (ROOT / layer).rglob("*.py"):
        package = ".".join(["hazardbench", *path.relative_to(ROOT).parts[:-1]])
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{base}.{alias.name}" for alias in node.names]
            else:
                names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for name in names:
                if name.startswith("hazardbench."):
                    yield path, name.split(".")[1:]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    found = list(imports(layer))
    assert found
    assert [each for each in found if LAYERS.index(each[1][0]) > LAYERS.index(layer)] == []


@pytest.mark.parametrize("layer", LAYERS)
def test_generic_code_knows_no_problem(layer):
    specific = {
        path.parent.name for each in LAYERS[1:] for path in (ROOT / each).glob("*/__init__.py")
    } - GENERIC
    generic = [each for each in imports(layer) if each[0].parent.name in {layer, *GENERIC}]
    assert specific
    assert [each for each in generic if each[1][1] in specific] == []


@pytest.mark.parametrize("layer", LAYERS)
def test_public_names_exist_and_are_documented(layer):
    module = import_module(f"hazardbench.{layer}")
    assert all(getattr(module, name).__doc__ for name in module.__all__)
