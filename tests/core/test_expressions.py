"""The expression language against Python's own arithmetic, finite differences and SciPy."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from simopt_cli.core.expressions import draws
from simopt_cli.core.expressions.conditions import clauses, holds, take_apart
from simopt_cli.core.expressions.graph import Graph
from simopt_cli.core.expressions.lowering import lower, matches
from simopt_cli.core.expressions.program import Program
from simopt_cli.core.expressions.syntax import parse


class Bench:
    """A graph with the inputs x and y."""

    def __init__(self):
        self.graph = Graph()
        self.inputs = {name: self.graph.input(random=False) for name in "xy"}

    def name(self, name):
        return self.graph.lift(math.pi) if name == "pi" else self.inputs[name]

    def node(self, text):
        return lower(parse(text), self.graph, self)

    def program(self, *nodes):
        return Program(nodes, list(self.inputs.values()))


def value(text, x=0.0, y=0.0):
    bench = Bench()
    outputs = bench.program(bench.node(text)).run(np.array([x, y], float))
    assert (outputs.failure is None) == math.isfinite(outputs.mean[0])
    return outputs.mean[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -9),
        ("2^x^2", 512),
        ("2**-x", 0.125),
        ("2 * x ^ 2 / 6 - 1", 2),
        ("x - 1 - 1", 1),
        ("x^0.5 * x^-1.5 * x^1.3", 3**0.3),
        ("1 < x <= 3", 1),
        ("not x > 5 and x != 3 or x == 3", 1),
        ("1 if x < 1 else 2 if x < 5 else 3", 2),
        ("min(x, 5, 2) + max(x, -1)", 5),
        ("round(x - 0.5) + round(-x + 0.5) + round(x / 7, 2)", 0.43),
        ("ceil(x / 2) + floor(-x / 2)", 0),
        ("0.1 * x == 0.3", 1),
        ("ceil(0.1 * x * 10) + floor(x / 10 / 0.1) + round(1.005, 2)", 7.01),
        ("50% * x × 2 − 1e-1", 2.9),
        ("cos(pi)", -1),
    ],
)
def test_values(text, expected):
    assert value(text, x=3) == pytest.approx(expected)


def formulas(smooth=False):
    def grow(inner):
        two, one = st.tuples(inner, inner), st.tuples(inner)
        forms = [(two, f"({{}}) {symbol} ({{}})") for symbol in "+-*/"]
        forms += [
            (two, "{} - {} * x"),
            (one, "-{}"),
            (one, "({})**3"),
            (two, "(1 + ({})**2)**({})"),
        ]
        forms += [
            (one, f"{name}({{}})") for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "abs")
        ]
        forms += [(two, "min({}, {})"), (two, "max({}, {})"), (two, "({} if x < 1.5 else {})")]
        if not smooth:
            forms += [(one, "floor({})"), (two, "(({}) < ({}))"), (two, "({} > 1 and {} <= 2)")]
        return st.one_of(parts.map(lambda p, form=form: form.format(*p)) for parts, form in forms)

    return st.recursive(st.sampled_from(["x", "y", "x", "y", "2", "0.7"]), grow, max_leaves=7)


@settings(max_examples=400)
@given(formulas(), st.sampled_from([0.31, 1.23, 2.71]), st.sampled_from([-0.87, 0.0, 1.91]))
def test_agrees_with_python_and_fails_where_python_does(text, x, y):
    try:
        expected = float(eval(text, {**vars(math), "x": x, "y": y}))
    except (ArithmeticError, ValueError):
        expected = math.nan
    assert value(text, x, y) == pytest.approx(expected, nan_ok=True, rel=1e-6)


@settings(max_examples=300)
@given(formulas(smooth=True))
def test_slopes_agree_with_finite_differences(text):
    bench, point = Bench(), np.array([1.137, 0.613])
    program = bench.program(bench.node(text))
    outputs, slopes = program.run(point, slopes=True), np.zeros((1, 2))
    slopes[program.sparsity] = outputs.slopes
    steps = 1e-6 * np.eye(2)
    expected = [
        (program.run(point + h).mean[0] - program.run(point - h).mean[0]) / 2e-6 for h in steps
    ]
    if outputs.failure is None:
        assert slopes[0] == pytest.approx(expected, rel=1e-3, abs=1e-6 * (1 + abs(outputs.mean[0])))


@pytest.mark.parametrize(
    "text",
    [
        "min(1 / x, 5)",
        "max(sqrt(x - 1), 0)",
        "1 / (1 / x)",
        "log(x) < 1",
        "1 if log(x) > 0 else 2",
        "(1 / x)^0",
        "exp(1000 + x) * 0",
    ],
)
def test_a_failure_never_vanishes(text):
    assert math.isnan(value(text))


@pytest.mark.parametrize(
    "text", ["1 / x if x > 0 else 1", "x == 0 or 1 / x > 2", "not (x > 0 and log(x) > 0)"]
)
def test_a_branch_that_is_not_taken_may_fail(text):
    assert value(text) == 1


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("2 x", "To multiply, write *"),
        ("x = 1", "Write == to compare"),
        ("x > 1 && y > 1", "Write `and`"),
        ("1,5 * x", "Write decimals with a point"),
        ("max(x", "put the expression in quotes"),
        ("x +", 'after "+", but the expression ends'),
        ("", "at the start"),
        ("x if y", "needs an `else`"),
        ("sqr(x)", 'Did you mean "sqrt"?'),
        ("sqrt(x, y)", "sqrt takes 1 argument, not 2."),
        ("max(x)", "max takes 2 or more arguments, not 1."),
        ("normal(1)", "normal takes 2 arguments (mean, sd), not 1."),
        ("sum(x, y)", "one pattern"),
        ("x²", "Write ^2"),
        ("1e999", "too large"),
        ("__import__('os')", "no function"),
        ("x[0]", "cannot stand"),
        ("(" * 100 + "x" + ")" * 100, "may nest"),
        ("x+" * 20_000 + "x", "may have"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, advice):
    with pytest.raises(ValueError, match=re.escape(advice)):
        parse(text)


@settings(max_examples=400)
@given(
    st.lists(
        st.sampled_from([*"xy1.e+-*/^(),<=! %", "if", "else", "not", "min", " and "]), max_size=12
    )
)
def test_any_text_is_parsed_or_refused(pieces):
    try:
        steps = parse("".join(pieces)).steps
    except ValueError as error:
        message = str(error)
        assert message.endswith((".", "?"))
    else:
        assert sum(1 - step.arity for step in steps) == 1


def test_a_long_sum_needs_no_recursion():
    assert value(" + ".join(["x"] * 4000), x=1) == 4000


def test_patterns():
    names = ["x1", "x2", "x1.top", "hall.oven.buffer", "oven.buffer", "buffer"]
    assert matches("x*", names) == ["x1", "x2"]
    assert matches("*.buffer", names) == ["hall.oven.buffer", "oven.buffer"]
    assert matches("hall.*.b*f*", names) == ["hall.oven.buffer"]


@settings(max_examples=200)
@given(
    st.recursive(
        st.builds(
            "{} {} {}".format,
            st.sampled_from("xy"),
            st.sampled_from(["<", "<=", ">", ">=", "==", "!="]),
            st.sampled_from("y12"),
        ),
        lambda inner: (
            st.builds("not ({})".format, inner)
            | st.builds("({}) {} ({})".format, inner, st.sampled_from(["and", "or"]), inner)
            | st.builds("({}) if ({}) else ({})".format, inner, inner, inner)
        ),
        max_leaves=5,
    ),
    st.integers(0, 2),
    st.integers(0, 2),
)
def test_a_condition_taken_apart_holds_when_it_did(text, x, y):
    bench, truth = Bench(), eval(text, {"x": x, "y": y})
    condition, point = take_apart(bench.node(text)), np.array([x, y], float)
    assert bench.program(holds(condition)).run(point).mean[0] == truth
    assert bench.program(*map(holds, clauses(condition))).run(point).mean.all() == truth


@pytest.mark.parametrize(
    ("family", "parameters", "reference"),
    [
        ("normal", [3, 2], stats.norm(3, 2)),
        ("exponential", [4], stats.expon(scale=4)),
        ("uniform", [-1, 3], stats.uniform(-1, 4)),
        ("triangular", [1, 2, 5], stats.triang(0.25, 1, 4)),
        ("lognormal", [stats.lognorm(0.5).mean(), stats.lognorm(0.5).std()], stats.lognorm(0.5)),
        ("gamma", [6, 3], stats.gamma(4, scale=1.5)),
        ("gamma", [1, 2], stats.gamma(0.25, scale=4)),
        ("weibull", [1.5, 2], stats.weibull_min(1.5, scale=2)),
        ("empirical", [1, 2, 3], stats.randint(1, 4)),
    ],
)
@pytest.mark.parametrize("constant", [True, False])
def test_draws_agree_with_scipy(family, parameters, reference, constant):
    graph, rng, sources, count = Graph(), np.random.default_rng(0), {}, 40_000
    inputs = [graph.input(random=False) for _ in parameters]
    nodes = list(map(graph.lift, parameters)) if constant else inputs

    def new(distribution):
        node = graph.input(random=True)
        sources[node] = distribution.sample(rng, (count,))
        return node

    outputs = [draws.sample(family, nodes, new), draws.expectation(family, nodes)]
    sample, mean = (
        Program(outputs, inputs, list(sources))
        .run(
            np.array(parameters, float), np.array([list(sources.values())]), range(count), keep=True
        )
        .kept
    )
    assert mean[0] == pytest.approx(reference.mean())
    points = reference.ppf(np.linspace(0.01, 0.99, 30))
    assert (sample[:, None] <= points).mean(axis=0) == pytest.approx(
        reference.cdf(points), abs=0.01
    )
