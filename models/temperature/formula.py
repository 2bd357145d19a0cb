"""Formulas: arithmetic and a short list of functions. They are parsed, and never run as code.

Python's parser gives the tree, but it sees no name that a user typed: each is blanked out first. So
any word will do as a name, and only the nodes that `_node` knows can be in a formula.
"""

import ast
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Values = Any  # floats, or arrays that broadcast together
Node: TypeAlias = "float | str | tuple[Any, ...]"  # a number, a name, or an operation and its parts
MAX_LENGTH = 500  # characters
_MAX_DEPTH = 100


class Operation(NamedTuple):
    compute: np.ufunc
    in_excel: str


FUNCTIONS = {
    "exp": Operation(np.exp, "EXP({})"),
    "log": Operation(np.log, "LN({})"),
    "log10": Operation(np.log10, "LOG10({})"),
    "sqrt": Operation(np.sqrt, "SQRT({})"),
    "abs": Operation(np.abs, "ABS({})"),
    "min": Operation(np.minimum, "MIN({},{})"),
    "max": Operation(np.maximum, "MAX({},{})"),
    "sin": Operation(np.sin, "SIN({})"),
    "cos": Operation(np.cos, "COS({})"),
    "tan": Operation(np.tan, "TAN({})"),
    "tanh": Operation(np.tanh, "TANH({})"),
    "radians": Operation(np.radians, "RADIANS({})"),
}
# Excel's order of operations is not Python's, so each has its own brackets there.
_OPERATIONS = FUNCTIONS | {
    "Add": Operation(np.add, "({}+{})"),
    "Sub": Operation(np.subtract, "({}-{})"),
    "Mult": Operation(np.multiply, "({}*{})"),
    "Div": Operation(np.divide, "({}/{})"),
    "Pow": Operation(np.power, "({}^{})"),
    "USub": Operation(np.negative, "(-{})"),
    "UAdd": Operation(np.positive, "({})"),
}
NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf'(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)|(?P<name>{NAME}|"[^"]+")'
    r"|[-+*/(), ]|(?P<other>.)"
)
# As they come from a paper or a word processor. One character for one, so that positions hold.
_PLAIN = str.maketrans("−–×·⋅“”`\t\n\r\u00a0", '--***"""    ')
_ADVICE = {"^": "Write a power as **", '"': "Close the column's name with a second quote"}


class FormulaError(ValueError):
    """A mistake in a formula. The message marks where it is."""

    def __init__(self, text: str, position: int, mistake: str) -> None:
        before, after = text[max(0, position - 20) : position], text[position : position + 20]
        around = f"{'…' * (position > 20)}{before}▶{after}{'…' * (position + 20 < len(text))}"
        super().__init__(f'{mistake}, at character {position + 1}: "{around}"')


@dataclass(frozen=True)
class Formula:
    text: str
    tree: Node
    names: dict[str, int]  # where each first stands. A column's quotes are part of its name.

    def __call__(self, values: Mapping[str, Values]) -> Values:
        """Its value for these values of its names. Where arithmetic has none, it is NaN or infinite."""
        with np.errstate(all="ignore"):
            return _folded(self.tree, float, values.__getitem__, _computed)

    def in_excel(self, cells: Mapping[str, str | float]) -> str:
        """As a spreadsheet's formula, with a cell or a number for each name."""

        def written(value: str | float) -> str:
            return value if isinstance(value, str) else f"({float(value)!r})"

        return str(_folded(self.tree, written, lambda name: written(cells[name]), _for_excel))

    def with_names(self, others: Mapping[str, str]) -> str:
        """Its text, with other text in place of some names."""
        return _TOKEN.sub(lambda token: others.get(token[0], token[0]), self.text)

    def in_python(self, variables: Mapping[str, str]) -> str:
        """As Python that needs numpy as np, with a variable or a number for each name."""
        functions = {name: f"np.{each.compute.__name__}" for name, each in FUNCTIONS.items()}
        return self.with_names({**functions, "pi": "np.pi", **variables})


def _computed(operation: Operation, parts: list[Values]) -> Values:
    return operation.compute(*parts, dtype=float)


def _for_excel(operation: Operation, parts: list[str]) -> str:
    return operation.in_excel.format(*parts)


def _folded(
    node: Node,
    of_number: Callable[[float], Any],
    of_name: Callable[[str], Any],
    of_operation: Callable[[Operation, list[Any]], Any],
) -> Any:
    if isinstance(node, tuple):
        parts = [_folded(part, of_number, of_name, of_operation) for part in node[1:]]
        return of_operation(_OPERATIONS[node[0]], parts)
    return of_name(node) if isinstance(node, str) else of_number(node)


def _blanked(text: str) -> str:
    def blank(token: re.Match[str]) -> str:
        if token["other"] or not token[0].isprintable():
            advice = _ADVICE.get(token[0], "A formula has only numbers, names and + - * / ** ( )")
            raise FormulaError(text, token.start(), advice)
        return "z" * len(token[0]) if token["name"] else token[0]

    return _TOKEN.sub(blank, text)


def _call(node: ast.Call, text: str, names: dict[str, int], depth: int) -> Node:
    name = text[node.func.col_offset : node.func.end_col_offset]
    if name not in FUNCTIONS:
        mistake = f"A * is missing, or this is none of the functions ({', '.join(FUNCTIONS)})"
        raise FormulaError(text, node.col_offset, mistake)
    if len(node.args) != (wanted := FUNCTIONS[name].compute.nin) or node.keywords:
        mistake = f"{name} takes {'one value' if wanted == 1 else 'two values'}"
        raise FormulaError(text, node.col_offset, mistake)
    return name, *(_node(part, text, names, depth + 1) for part in node.args)


def _node(node: ast.expr, text: str, names: dict[str, int], depth: int = 0) -> Node:
    """Our own tree for Python's. The names that it meets are entered in `names`."""
    at = node.col_offset
    written = text[at : node.end_col_offset]
    if depth > _MAX_DEPTH:
        raise FormulaError(text, at, f"It is over {_MAX_DEPTH} operations deep")
    match node:
        case ast.Constant() if math.isfinite(float(written)):
            return float(written)
        case ast.Name() if written == "pi":
            return math.pi
        case ast.Name() if written in FUNCTIONS:
            raise FormulaError(text, at, f"{written} is a function, so it needs brackets")
        case ast.Name() if re.fullmatch(f'{NAME}|"[^"]+"', written):
            names.setdefault(written, at)
            return written
        case ast.Call():
            return _call(node, text, names, depth)
        case ast.UnaryOp(op, operand):
            return type(op).__name__, _node(operand, text, names, depth + 1)
        case ast.BinOp(left, op, right) if type(op).__name__ in _OPERATIONS:
            return type(op).__name__, *(_node(n, text, names, depth + 1) for n in (left, right))
        case ast.Tuple() if "," in written:
            advice = "A comma only parts the values of min or max. The decimal mark is a point"
            raise FormulaError(text, text.index(",", node.elts[0].end_col_offset), advice)
    raise FormulaError(text, at, "This is no number, name or arithmetic")


@lru_cache(maxsize=256)
def parse(text: str) -> Formula:
    """The formula that `text` spells. Raises FormulaError at its first mistake."""
    text = text.translate(_PLAIN).strip()
    if len(text) > MAX_LENGTH:
        raise FormulaError(text, MAX_LENGTH, f"It is over {MAX_LENGTH} characters long")
    try:
        tree = ast.parse(_blanked(text), mode="eval")
    except SyntaxError as error:
        mistake = "Something is missing or out of place"
        if re.search("parenthes|never closed|unmatched", error.msg):
            mistake = "The brackets do not pair up"
        position = error.offset - 1 if error.offset else len(text)
        raise FormulaError(text, position, mistake) from None
    names: dict[str, int] = {}
    return Formula(text, _node(tree.body, text, names), names)
