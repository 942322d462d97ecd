"""Formulas, column types, labels and new cases, and the errors for those that are wrong."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import teachkit as tk
from teachkit.design.formula import right_side
from teachkit.fits.inside import inside

rng = np.random.default_rng(0)
x, z, y = rng.permutation(12) + 1, rng.normal(size=12), rng.normal(size=12)
DATA = pd.DataFrame({"x": x, "z": z, "g": list("abc") * 4, "y": y})
one, (a, b, c) = np.ones(12), np.tile(np.eye(3), 4)
DAYS = pd.date_range("2020", periods=12)


def assert_spans(fit, *columns):
    X = np.column_stack(columns)
    assert fit.rank == len(columns)
    assert_allclose(fit.fitted, X @ np.linalg.lstsq(X, y)[0], atol=1e-10)


SPANS = {
    "1": [one],
    "g - 1": [a, b, c],
    "0 + g + x": [a, b, c, x],
    "C(g, contr.sum)": [a, b, c],
    "C(x > 5)": [one, x > 5],
    "x:g": [one, x * a, x * b, x * c],
    "poly(x, 2)": [one, x, x**2],
    "I(x^2)": [one, x**2],
    "{x**2} + sqrt(x) + np.log(x)": [one, x**2, np.sqrt(x), np.log(x)],
    "(x + z)^2": [one, x, z, x * z],
    ".": [a, b, c, x, z],
    ". - g": [one, x, z],
}


@pytest.mark.parametrize("right", SPANS)
def test_a_formula_gives_the_right_columns(right):
    fit = tk.ols(f"y ~ {right}", DATA)
    assert_spans(fit, *SPANS[right])
    assert_allclose(fit.predict(DATA[4:6]), fit.fitted[4:6])


def test_symbols_in_a_string_are_text():
    assert_spans(tk.ols("y ~ I(g == 'a^~')", DATA.replace({"a": "a^~"})), one, a)


@pytest.mark.parametrize(
    "name",
    ["a b", "it's", 'a"b', "a`b", "$x$", "<script>", "=1+1", "class", "None", "C", "I", "log", "np"]
    + ["Intercept", "_v1_", "a~b", "a ** b", "x:z", "1", "", "1/0", "exit()"],
)
def test_a_column_name_is_only_a_name(name):
    data, quoted = DATA.rename(columns={"x": name}), "`" + name.replace("`", "``") + "`"
    for right, columns in [
        (quoted, [one, x]),
        (".", [a, b, c, x, z]),
        (f"{quoted} + log({quoted}) + C(g) + I(z^2)", [a, b, c, x, np.log(x), z**2]),
    ]:
        fit = tk.ols(f"y ~ {right}", data)
        assert_spans(fit, *columns)
        assert fit.coef.index[1] == name and fit.coef.index.is_unique
        assert_allclose(fit.predict(data), fit.fitted)
    assert right_side(f"{quoted} ~ z") == "z"
    design = inside(tk.ols(data[[name]], data.y)).design
    assert_spans(tk.ols(design.formula, design.table()), one, x)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ x + x^2", r"write I\(x\^2\)"),
        ("y ~ x**2 + z %in% g", r"write I\(x\^2\)"),
        ("y ~ xx", "no column 'xx'. Did you mean 'x'"),
        ("y", "A formula is a response"),
        ("y ~ x +", "Cannot evaluate"),
        ("y ~ category(g)", r"C \(for groups\)"),
        ("y ~ 0", "nothing to fit"),
        ("cbind(y, z) ~ x", "one numeric response"),
        ("g ~ x", "'g' should hold numbers, but row 0"),
        ("y ~ log(z)", r"log\(z\) is undefined or infinite in row \d"),
        ("y ~ exp(50 * x)", r"exp\(50 \* x\).*too extreme"),
    ],
)
def test_a_bad_formula(formula, message):
    with pytest.raises(tk.TeachkitError, match=message):
        tk.ols(formula, DATA)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((DATA, "y ~ x"), r'Call ols\("y ~ x", data\)'),
        ((x,), r"or ols\(x, y\)"),
        (("y ~ x",), "needs a DataFrame"),
        ((x, y, x), "Give weights by name"),
        (("y ~ x", DATA, "x"), "Give weights by name"),
        ((y, DATA[["x", "z"]]), "y must be one column"),
        ((x, y[:5]), "y has 5 values, but the other data has 12"),
        (("y ~ x", {"x": x, "y": y[:5]}), "x has 12, y has 5"),
        (([[1, 2], [3]], [1, 2]), "unequal lengths"),
        ((DATA[["x", "x"]], y), "2 columns are named 'x'"),
        ((DATA.x, DATA.y.set_axis(range(1, 13))), "cannot be matched"),
        ((DAYS, y), "dates or durations"),
        ((DAYS.date, y), "dates or durations"),
        (("y ~ t", DATA.assign(t=DAYS.to_period())), "dates or durations"),
        (("y ~ x", DATA.astype({"x": str})), "numbers stored as text"),
        ((x * 1j, y), "complex"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(tk.TeachkitError, match=message):
        tk.ols(*arguments)


def test_kinds_of_column():
    assert_spans(tk.ols({"x": x, "z": z}, list(y)), one, x, z)
    assert_spans(tk.ols(x > 5, y[:, None]), one, x > 5)
    assert_spans(tk.ols(DATA.x, DATA.y[::-1]), one, x)
    assert_spans(tk.ols("y ~ x", DATA, intercept=False), x)
    assert_spans(tk.ols("y ~ C(t)", DATA.assign(t=np.tile(DAYS[:3], 4))), a, b, c)
    assert_spans(tk.ols("y ~ g", DATA.assign(g=pd.Categorical(DATA.g, list("zcba")))), a, b, c)


@pytest.mark.parametrize("formula", ["y ~ x + big", "y ~ x + big + g"])
def test_nullable_columns(formula):
    data = DATA.assign(big=z > 0)
    nullable = data.convert_dtypes()
    nullable.loc[2, ["x", "g"]] = nullable.loc[3, "big"] = pd.NA
    expected = tk.ols(formula, data.drop([2, 3])).external.reindex(data.index)
    assert_allclose(tk.ols(formula, nullable).external, expected)


@pytest.mark.parametrize("formula", ["y ~ x", "y ~ x + g"])
@pytest.mark.parametrize(
    "index", [DAYS, pd.MultiIndex.from_product([list("abc"), range(4)]), [0] * 3 + [*range(1, 10)]]
)
def test_labels_survive(formula, index):
    data = DATA.set_axis(index)
    fit = tk.ols(formula, data).without(data.index[5])
    assert fit.table().index.equals(data.index) and "11 of 12" in repr(fit)
    assert_allclose(fit.external, tk.ols(formula, DATA.drop(5)).external.reindex(DATA.index))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (99, r"no case 99\. Choose"),
        ("3", r"Did you mean 3\?"),
        (0, "3 rows are labelled 0"),
        (x > 5, "For a mask"),
        (range(1, 10), "Too few cases"),
    ],
)
def test_without_a_bad_case(case, message):
    with pytest.raises(tk.TeachkitError, match=message):
        tk.ols("y ~ x + z", DATA.set_axis([0] * 3 + [*range(1, 10)])).without(case)


def test_ways_to_give_new_cases():
    fit = tk.ols("y ~ x + g", DATA)
    for new in [DATA[:1], DATA.iloc[0], {"g": "a", "x": x[0]}, [x[0], "a"]]:
        assert_allclose(fit.predict(new), fit.fitted[:1])
    for new in [{"x": None, "g": "a"}, {"x": [1], "g": [None]}]:
        assert_allclose(fit.predict(new, "prediction"), [[np.nan] * 3])


@pytest.mark.parametrize(
    ("new", "options", "message"),
    [
        ({"x": 1, "g": "q"}, {}, "'q'. Choose from: a, b, c"),
        ({"x": 1}, {}, "no column 'g'"),
        ([1, 2, 3], {}, "need 2 values each"),
        (DATA, {"interval": "predict"}, "Did you mean 'prediction'"),
        (DATA, {"interval": "confidence", "level": 95}, "between 0 and 1"),
    ],
)
def test_bad_new_cases(new, options, message):
    with pytest.raises(tk.TeachkitError, match=message):
        tk.ols("y ~ x + g", DATA).predict(new, **options)


@pytest.mark.parametrize("gone", "abc")
def test_no_prediction_for_a_group_that_was_left_out(gone):
    with pytest.warns(tk.TeachkitWarning, match="Redundant"):
        fit = tk.ols("y ~ x + g", DATA).without(DATA.index[DATA.g == gone])
    with pytest.warns(tk.TeachkitWarning, match="prediction is undefined for new case"):
        assert_allclose(fit.predict(DATA), fit.fitted)


@pytest.mark.parametrize("route", ["arrays", "y ~ x", "y ~ log(x) + g"])
def test_a_fit_shares_nothing(route):
    data, w = DATA.astype({"x": float}), np.arange(1.0, 13)
    xs, ys, before = data.x.to_numpy(copy=True), y.copy(), data.copy()
    fit = tk.ols(xs, ys, weights=w) if route == "arrays" else tk.ols(route, data, weights=w)
    assert_frame_equal(data, before)
    assert_allclose([xs, ys, w], [x, y, range(1, 13)], rtol=0)

    def results():
        names = [*fit.table(), "coef", "std_errors", "dfbetas"]
        calls = [fit.table(), fit.hat_matrix(), fit.without(3).table(), fit.predict(before)]
        return [getattr(fit, name) for name in names] + calls + [fit.outlier_test()]

    saved = [pd.DataFrame(result).copy() for result in results()]
    xs[:] = ys[:] = w[:] = 1
    data.loc[:, ["x", "y"]], data.index.name = 1.0, "changed"
    for result in results():
        result.iloc[:], result.index.name = 0.0, "changed"
    for result, expected in zip(results(), saved, strict=True):
        assert_frame_equal(pd.DataFrame(result), expected, check_exact=True)
    with pytest.raises(AttributeError):
        fit.sigma = 1
