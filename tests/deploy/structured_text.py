"""Runs the little of Structured Text that deploy/plc uses: assignments, IF, and arithmetic."""

import ast
import operator
import re

from tests.needs import ROOT

FOLDER = ROOT / "deploy" / "plc"
_ZEROS = {"BOOL": False, "DINT": 0, "LREAL": 0.0}
_WORDS = {
    "AND": "and",
    "OR": "or",
    "NOT": "not",
    "MOD": "%",
    "TRUE": "True",
    "FALSE": "False",
    "<>": "!=",
    "=": "==",
}
_FUNCTIONS = {
    "ABS": abs,
    "MIN": min,
    "MAX": max,
    "LIMIT": lambda low, value, high: min(max(value, low), high),
}
_OPERATORS = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Mod: operator.mod, ast.USub: operator.neg, ast.Not: operator.not_, ast.And: all, ast.Or: any,
    ast.Eq: operator.eq, ast.NotEq: operator.ne, ast.Lt: operator.lt, ast.LtE: operator.le,
    ast.Gt: operator.gt, ast.GtE: operator.ge,
}  # fmt: skip


def _expression(text):
    words = re.sub(r"\w+|[<>=]+", lambda word: _WORDS.get(word[0], word[0]), text)
    return ast.parse(" ".join(words.split()), mode="eval").body


def _statements(parts):
    """Assignments as (name, expression), and each IF as a list of (condition, statements)."""
    found = []
    while parts and not re.match(r"(ELSIF|ELSE|END_IF)\b", parts[0]):
        if not parts[0].startswith("IF "):
            name, _, text = parts.pop(0).partition(":=")
            found.append((name.strip(), _expression(text)))
            continue
        found.append(branches := [])
        while (head := parts.pop(0)) != "END_IF":
            branches.append((_expression(head.partition(" ")[2] or "TRUE"), _statements(parts)))
    return found


class Block:
    def __init__(self, name):
        text = re.sub(r"\(\*.*?\*\)", "", (FOLDER / f"{name}.st").read_text(), flags=re.DOTALL)
        head, _, body = text.removesuffix("END_FUNCTION_BLOCK\n").rpartition("END_VAR")
        self.values = {}
        self._volatile = {}
        for section in head.split("END_VAR"):
            for variable, kind, given in re.findall(r"(\w+) : (\w+)(?: := (\S+))?;", section):
                self.values[variable] = self._value(_expression(given)) if given else _ZEROS[kind]
                if not re.search("RETAIN|VAR_INPUT|VAR_IN_OUT", section):
                    self._volatile[variable] = self.values[variable]
        parts = re.split(r";|\bTHEN\b|(?<=\bELSE)\b", body)
        self._body = _statements([part.strip() for part in parts if part.strip()])

    def __getitem__(self, name):
        return self.values[name]

    def scan(self, **inputs):
        assert inputs.keys() <= self.values.keys()
        self.values |= inputs
        self._run(self._body)
        return self

    def restart(self):
        """The worst case: what the twin wrote outlives it."""
        self.values |= self._volatile

    def _run(self, statements):
        for statement in statements:
            if isinstance(statement, list):
                self._run(next((body for condition, body in statement if self._value(condition)), []))
            else:
                name = statement[0]
                value = self._value(statement[1])
                assert isinstance(value, bool) == isinstance(self.values[name], bool), name
                self.values[name] = value

    def _value(self, node):
        match node:
            case ast.Constant(value=value):
                return value
            case ast.Name(id=name):
                return self.values[name]
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return _FUNCTIONS[name](*map(self._value, arguments))
            case ast.BoolOp(op=op, values=values):
                return _OPERATORS[type(op)](map(self._value, values))
            case ast.UnaryOp(op=op, operand=operand):
                return _OPERATORS[type(op)](self._value(operand))
            case (
                ast.BinOp(left=left, op=op, right=right)
                | ast.Compare(left=left, ops=[op], comparators=[right])
            ):
                return _OPERATORS[type(op)](self._value(left), self._value(right))
        raise NotImplementedError(ast.unparse(node))
