"""The science can be read by a newcomer: each public function says what it takes."""

import ast
import re

from support import ROOT


def test_every_public_function_names_each_argument_in_its_docstring():
    functions = [
        node
        for path in (ROOT / "models").rglob("*.py")
        for node in ast.parse(path.read_bytes()).body
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
    ]
    unnamed = [
        f"{function.name}: {argument.arg}"
        for function in functions
        for argument in function.args.args
        if argument.arg not in re.findall(r"\w+", ast.get_docstring(function) or "")
    ]
    assert functions and unnamed == []
