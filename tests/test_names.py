"""A name in the package means one thing."""

import ast
from collections import defaultdict
from pathlib import Path

import bmtsp


def test_no_class_name_stands_twice():
    package, modules = Path(bmtsp.__file__).parent, defaultdict(list)
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                modules[node.name].append(path.relative_to(package).as_posix())
    assert "Instance" in modules
    assert {name: paths for name, paths in modules.items() if len(paths) > 1} == {}
