"""A formula is arithmetic, and nothing else."""

import ast
import builtins
import sys
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from pvtempfit.models.temperature.formula import FUNCTIONS, FormulaError, parse

VALUES = {
    "x": np.array([0.5, 2.0, 7.0]),
    "lambda": 1.5,
    "η": 0.2,
    '"RH (%)"': np.array([30.0, 60, 90]),
}
LEAVES = st.sampled_from([*VALUES, "pi", "2", "0.5", "1e-3", ".25", "3."])
ONE, TWO = ([name for name, f in FUNCTIONS.items() if f.compute.nin == n] for n in (1, 2))
SOUND = st.recursive(
    LEAVES,
    lambda part: st.one_of(
        st.builds("{} {} {}".format, part, st.sampled_from(["+", "-", "*", "/", "**"]), part),
        st.builds("({})".format, part),
        st.builds("-{}".format, part),
        st.builds("{}({})".format, st.sampled_from(ONE), part),
        st.builds("{}({}, {})".format, st.sampled_from(TWO), part, part),
    ),
    max_leaves=8,
)
PYTHON = [
    "__import__", "open", "eval", "print", "np", "os", ".", "__class__", "[", "]", "{", "}", ":", ";",
    "lambda ", " if ", " else ", " for ", " in ", " and ", "not ", ":=", "=", "==", "<", "%", "@", "//",
    "*", "**", "(", ")", "()", ",", "'a'", '"x"', "f'{x}'", "#", "\n", "\\", "\0", "...", "1j", "0x1",
    "1_0", "True", "None", "await ", "yield ", "x", "exp", "min", "2", " ", "+", "-",
]  # fmt: skip
PIECES = st.lists(st.sampled_from(PYTHON), min_size=1, max_size=6).map("".join)
SPLICED = st.builds(
    lambda text, at, piece: text[:at] + piece + text[at:], SOUND, st.integers(0, 20), PIECES
)
ARITHMETIC = (
    ast.Expression, ast.BinOp, ast.UnaryOp, ast.Constant, ast.Name, ast.Load, ast.Call, ast.Attribute,
    ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.UAdd,
)  # fmt: skip
audited = []
sys.addaudithook(lambda event, _: audited and audited.append(event))


@settings(max_examples=1500)
@given(st.one_of(SOUND, PIECES, SPLICED, st.text(max_size=12)))
@example("__import__('os').system('true')")
@example("9 ** 9 ** 9 ** 9")
@example("-" * 499 + "1")
@example("(" * 240 + "1" + ")" * 240)
@example("exp(*x)")
@example("()")
def test_no_text_does_anything_but_arithmetic(text):
    value = None
    audited[:] = ["start"]
    with suppress(FormulaError):
        formula = parse.__wrapped__(text)
        value = formula(dict.fromkeys(formula.names, np.ones(3)))
    events, audited[:] = set(audited), []
    # Python announces each file, import, process and piece of code that it runs. To parse is to compile.
    assert events <= {"start", "compile", "object.__getattr__", "builtins.id"}
    if value is not None:
        assert np.asarray(value).dtype == float
        pasted = list(
            ast.walk(ast.parse(formula.in_python(dict.fromkeys(formula.names, "x")), mode="eval"))
        )
        assert all(isinstance(node, ARITHMETIC) for node in pasted)
        assert {node.id for node in pasted if isinstance(node, ast.Name)} <= {"x", "np"}


@settings(max_examples=200)
@given(SOUND)
def test_its_value_is_pythons(text):
    variables = {name: f"v{n}" for n, name in enumerate(VALUES)}
    code = ast.parse(parse(text).in_python(variables), mode="eval")
    for node in ast.walk(code):  # as floats, or a tower of powers would not end
        if isinstance(node, ast.Constant):
            node.__class__, node.id, node.ctx = ast.Name, f"c{float(node.value)}", ast.Load()
    names = {f"c{float(c)}": np.float64(c) for c in (2, 0.5, 1e-3, 0.25, 3)}
    names |= {variables[name]: np.float64(value) for name, value in VALUES.items()}
    with np.errstate(all="ignore"), suppress(OverflowError):
        wanted = builtins.eval(compile(code, "", "eval"), {"np": np}, names)
        if np.isrealobj(wanted):  # Python gives the root of −π as a complex number
            np.testing.assert_allclose(parse(text)(VALUES), wanted, 1e-9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a + b ^ 2", r"power as \*\*, at character 7: \"a \+ b ▶\^ 2"),
        ("a / (b + c", "brackets do not pair up, at character 5"),
        ("a + b)", "brackets do not pair up, at character 6"),
        ("a + * b", "missing or out of place, at character 5"),
        ("a +", "missing or out of place, at character 4"),
        ("", "missing or out of place, at character 1"),
        ("a + 2 b", "missing or out of place, at character 7"),
        ("η + ln(v)", r"none of the functions \(exp, log.*character 5"),
        ("u0 (1 + v)", r"A \* is missing"),
        ("max(v)", "max takes two values"),
        ("exp * 2", "needs brackets"),
        ("a + 6,84 * v", "decimal mark is a point, at character 6"),
        ("T = a + b", "only numbers, names.*character 3"),
        ('a + "RH', "second quote, at character 5"),
        ("1e999 * a", "no number"),
        ("a" + " + a" * 125, "over 500 characters"),
    ],
)
def test_a_mistake_is_pointed_at(text, message):
    with pytest.raises(FormulaError, match=message):
        parse(text)


def test_text_from_a_paper_reads_as_typed_text_does():
    assert parse("2·x − `RH (%)` ×\n “RH (%)”").tree == parse('2*x - "RH (%)" * "RH (%)"').tree


def test_excel_gets_pythons_order_of_operations():
    written = parse("-x ** 2 ** n / log(x)").in_excel({"x": "C2", "n": -0.5})
    assert written == "((-(C2^((2.0)^(-0.5))))/LN(C2))"
