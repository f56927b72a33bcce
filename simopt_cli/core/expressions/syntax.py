"""From text to postfix steps, with a message for whatever is not on the language's list."""

import functools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, NoReturn

from simopt_cli.core.errors import suggest

LONGEST = 20_000
DEEPEST = 60

# The least and the most arguments.
FUNCTIONS = {
    **dict.fromkeys(("abs", "sqrt", "exp", "log", "sin", "cos", "tan", "floor", "ceil"), (1, 1)),
    "round": (1, 2),
    "min": (2, LONGEST),
    "max": (2, LONGEST),
}
DRAWS = {
    "normal": ("mean", "sd"),
    "exponential": ("mean",),
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "lognormal": ("mean", "sd"),
    "gamma": ("mean", "sd"),
    "weibull": ("shape", "scale"),
    "empirical": (),  # any number of values
}

_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_WORDS = ("and", "or", "not", "if", "else")
# Word processors and papers bring these in.
_LOOK_ALIKES = str.maketrans(
    {"−": "-", "\N{EN DASH}": "-", "×": "*", "·": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!="}
)
_LETTER = r"[^\s\x00-\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\x7f²³]"
_TOKEN = re.compile(
    rf"""\s*(?:
        sum\s*\((?P<pattern>[^()]*)\)
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?%?)
      | (?P<name>{_LETTER}+(?:\.{_LETTER}+)*)
      | (?P<symbol>\*\*|[<>=!]=|&&|\|\||\S)
    )""",
    re.VERBOSE,
)
_SPLIT = "Inside { }, a comma ends the value: put the expression in quotes."
_ADVICE = {
    "=": "Write == to compare. Formulas start without it, and arguments have no names.",
    "&&": "Write `and`.",
    "&": "Write `and`.",
    "||": "Write `or`.",
    "|": "Write `or`, or abs(x).",
    "!": "Write `not`.",
    "?": "Write `a if condition else b`.",
    ",": "Write decimals with a point.",
    "²": "Write ^2.",
    "³": "Write ^3.",
    ")": f"It closes nothing. {_SPLIT}",
}


class Step(NamedTuple):
    """Pushes one value, after taking `arity` from the stack."""

    kind: Literal["number", "name", "pattern", "apply"]
    text: str
    arity: int = 0


@dataclass(frozen=True)
class Expression:
    text: str
    steps: tuple[Step, ...]

    def mentions(self, kind: str) -> list[str]:
        """The distinct names, patterns or applied functions in it."""
        return list(dict.fromkeys(step.text for step in self.steps if step.kind == kind))


@functools.lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """Raises `ValueError` with a message for the user."""
    if len(text) > LONGEST:
        raise ValueError(f"an expression may have {LONGEST:,} characters. Split it with `let`.")
    return Expression(" ".join(text.split()), _Parser(text.translate(_LOOK_ALIKES)).run())


class _Parser:
    """Recursive descent, with a method for each level of precedence, the loosest first."""

    def __init__(self, text: str) -> None:
        self._tokens = [*self._scan(text.rstrip()), ("end", "")]
        self._at = self._depth = 0
        self._steps: list[Step] = []

    @staticmethod
    def _scan(text: str) -> Iterator[tuple[str, str]]:
        for match in _TOKEN.finditer(text):
            kind = match.lastgroup or ""
            yield "symbol" if kind == "name" and match[kind] in _WORDS else kind, match[kind]

    def run(self) -> tuple[Step, ...]:
        self._conditional()
        if self._tokens[self._at][0] != "end":
            self._unexpected()
        return tuple(self._steps)

    def _take(self, *symbols: str) -> str | None:
        kind, text = self._tokens[self._at]
        if kind != "symbol" or text not in symbols:
            return None
        self._at += 1
        return text

    def _emit(self, name: str, count: int) -> None:
        if len(self._steps) > 10 * LONGEST:
            raise ValueError("this expression is too intricate. Split it with `let`.")
        self._steps.append(Step("apply", name, count))

    def _deeper(self, change: int) -> None:
        self._depth += change
        if self._depth > DEEPEST:
            raise ValueError(f"an expression may nest {DEEPEST} deep. Split it with `let`.")

    def _conditional(self) -> None:
        self._deeper(+1)
        self._either()
        if self._take("if"):
            self._either()
            if not self._take("else"):
                raise ValueError("`if` needs an `else`: write `a if condition else b`.")
            self._conditional()
            self._emit("if", 3)
        self._deeper(-1)

    def _either(self) -> None:
        self._both()
        while self._take("or"):
            self._both()
            self._emit("or", 2)

    def _both(self) -> None:
        self._negation()
        while self._take("and"):
            self._negation()
            self._emit("and", 2)

    def _negation(self) -> None:
        count = sum(1 for _ in iter(lambda: self._take("not"), None))
        self._comparison()
        for _ in range(count):
            self._emit("not", 1)

    def _comparison(self) -> None:
        """`a < b < c` is one step, so that a draw in `b` is made once."""
        self._sum()
        symbols = []
        while symbol := self._take(*_COMPARISONS):
            symbols.append(symbol)
            self._sum()
        if symbols:
            self._emit(" ".join(symbols), len(symbols) + 1)

    def _sum(self) -> None:
        self._product()
        while symbol := self._take("+", "-"):
            self._product()
            self._emit(symbol, 2)

    def _product(self) -> None:
        self._signed()
        while symbol := self._take("*", "/"):
            self._signed()
            self._emit(symbol, 2)

    def _signed(self) -> None:
        signs = list(iter(lambda: self._take("+", "-"), None))
        self._operand()
        if self._take("^", "**"):
            self._deeper(+1)
            self._signed()
            self._deeper(-1)
            self._emit("^", 2)
        if signs.count("-") % 2:
            self._emit("negate", 1)

    def _operand(self) -> None:
        kind, text = self._tokens[self._at]
        if self._take("("):
            self._conditional()
            self._close()
            return
        if kind in ("symbol", "end"):
            self._unexpected()
        self._at += 1
        if kind == "name" and self._take("("):
            self._call(text)
        elif kind == "name":
            self._steps.append(Step("name", text))
        elif kind == "pattern":
            self._steps.append(Step("pattern", _pattern(text)))
        else:
            self._steps.append(Step("number", _number(text)))

    def _call(self, name: str) -> None:
        if name == "sum":
            _pattern("")
        if name not in FUNCTIONS and name not in DRAWS:
            hint = {"ln": "Write log.", "pow": "Write a ^ b.", "log10": "Write log(x) / log(10)."}
            advice = hint.get(name) or suggest(name, [*FUNCTIONS, "sum", *DRAWS])
            raise ValueError(f'no function "{name}". {advice}')
        count = 0
        if not self._take(")"):
            while count == 0 or self._take(","):
                self._conditional()
                count += 1
            self._close()
        _check_count(name, count)
        self._emit(name, count)

    def _close(self) -> None:
        if self._tokens[self._at][0] == "end":
            raise ValueError(f"a ( is not closed. {_SPLIT}")
        if not self._take(")"):
            self._unexpected()

    def _unexpected(self) -> NoReturn:
        kind, text = self._tokens[self._at]
        after = f'after "{self._tokens[self._at - 1][1]}"' if self._at else "at the start"
        if kind == "end":
            raise ValueError(f"expected a number or a name {after}, but the expression ends.")
        if text in ("s", "min", "h", "d") and self._tokens[self._at - 1][0] == "number":
            advice = "Write times without a unit, in the model's `time_unit`. To multiply, write *."
            raise ValueError(f'"{text}" cannot stand {after}. {advice}')
        if kind != "symbol" or text == "(":
            raise ValueError(f'"{text}" cannot stand {after}. To multiply, write *.')
        raise ValueError(f'"{text}" cannot stand {after}. {_ADVICE.get(text, "")}'.rstrip())


def _number(text: str) -> str:
    value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if math.isinf(value):
        raise ValueError(f"{text[:20]} is too large for a number.")
    return repr(value)


def _pattern(text: str) -> str:
    if not re.fullmatch(rf"(?:{_LETTER}|[.*])+", text.strip()):
        raise ValueError("sum takes one pattern of names, as in sum(*.speed). To add, write +.")
    return text.strip()


def _check_count(name: str, count: int) -> None:
    keys = DRAWS.get(name, ())
    least, most = FUNCTIONS.get(name) or (len(keys) or 1, len(keys) or LONGEST)
    if not least <= count <= most:
        wanted = {least: f"{least}", LONGEST: f"{least} or more"}.get(most, f"{least} or {most}")
        wanted += f" argument{'s' * (most > 1)}" + (f" ({', '.join(keys)})" if keys else "")
        raise ValueError(f"{name} takes {wanted}, not {count}.")
