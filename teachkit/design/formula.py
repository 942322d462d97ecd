"""From a formula such as "time ~ dist + log(climb)" and a table to a design.

formulaic builds the columns. It sees only stand-ins for the table's column names, so a name is
never read as code, whatever it holds. The formula itself is Python code, typed by the user.
"""

import ast
import keyword
import re
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core.least_squares import Matrix
from teachkit.design.columns import is_groups, numbers
from teachkit.design.design import (
    Design,
    column,
    from_columns,
    from_dict,
    intercept_name,
    named,
    read_weights,
)
from teachkit.errors import TeachkitError, unknown

# A name in backticks, a string, a number, a name that is called or set, or any other name.
TOKEN = re.compile(
    r"""`(?P<quoted>(?:[^`]|``)*)`|"[^"]*"|'[^']*'|\d[\d.]*(?:[eE][-+]?\d+)?"""
    r"|[^\W\d][\w.]*\s*(?:\(|=(?!=))|(?P<word>[^\W\d][\w.]*)"
)
STAND_IN = re.compile(r"_v\d+_")
PLAIN = re.compile(r"(_v\d+_)~(_v\d+_(?:\+_v\d+_)*)(-1|\+0)?")
FUNCTIONS = {"sqrt": np.sqrt, "abs": np.abs, "sin": np.sin, "cos": np.cos, "log1p": np.log1p}
MOST_CELLS = 200_000_000  # of a design matrix; an identifier mistaken for groups gets here fast


def from_formula(formula: str, data: Any, weights: Any = None) -> Design:
    """The design that a formula describes."""
    table = _as_table(data)
    text, names = _with_stand_ins(formula, table)
    if len(sides := _split(text, "~")) != 2 or not all(side.strip() for side in sides):
        raise TeachkitError(
            f'A formula is a response, "~" and predictors, like "y ~ x + z". Got {formula!r}.'
        )
    if plain := PLAIN.fullmatch(re.sub(r"\s", "", text)):
        predictors = [names[v] for v in dict.fromkeys(plain[2].split("+"))]
        y = column(table, names[plain[1]])
        if y.name not in predictors and not any(is_groups(column(table, p)) for p in predictors):
            return from_columns(table, predictors, y, not plain[3], weights)
    return _expanded(formula, _powers(text, names), names, table, weights)


def right_side(formula: str) -> str:
    """What follows the "~", which is not one inside a quoted name."""
    return _split(formula, "~")[1].strip()


def _split(text: str, symbol: str) -> list[str]:
    """The text cut at each symbol that is outside quoted names and strings."""
    masked = TOKEN.sub(lambda match: "_" * len(match[0]), text)
    cuts = [i for i, character in enumerate(masked) if character == symbol]
    return [text[a + 1 : b] for a, b in pairwise([-1, *cuts, len(text)])]


def _as_table(data: Any) -> pd.DataFrame:
    if isinstance(data, dict):
        data = from_dict(data)
    if not isinstance(data, pd.DataFrame):
        raise TeachkitError(
            f'A formula needs a DataFrame, as in ("y ~ x", data), not {type(data).__name__}.'
        )
    return named(data)


def _with_stand_ins(formula: str, table: pd.DataFrame) -> tuple[str, dict[str, str]]:
    """The formula with a stand-in for each column, and the name that each one stands for."""
    stand_ins: dict[str, str] = {}

    def stand_in(name: str) -> str:
        return stand_ins.setdefault(name, f"_v{len(stand_ins)}_")

    def swap(match: re.Match[str]) -> str:
        name = match["word"] if match["quoted"] is None else match["quoted"].replace("``", "`")
        if name is None:
            return match[0]
        if name in table.columns:
            return stand_in(name)
        if match["word"] and (keyword.iskeyword(name) or name.startswith(("np.", "contr."))):
            return name
        error = unknown("column", name, table.columns)
        odd = any(not other.isidentifier() for other in table.columns)
        raise TeachkitError(f"{error}{' Put a name with spaces in `backticks`.' * odd}")

    left, tilde, right = TOKEN.sub(swap, formula).partition("~")
    if dot := re.search(r"(?<![\w.)])\.(?![\w.])", right):  # R's "all the other columns"
        others = [stand_in(name) for name in table.columns if stand_in(name) not in left]
        right = f"{right[: dot.start()]}({' + '.join(others)}){right[dot.end() :]}"
    text = left + tilde + right
    return text, {v: name for name, v in stand_ins.items() if v in text}


def _reveal(text: str, names: dict[str, str]) -> str:
    """A term as the user would write it."""
    return STAND_IN.sub(lambda match: names.get(match[0], match[0]), text.replace(" ** ", "^"))


def _powers(text: str, names: dict[str, str]) -> str:
    """Make ^ a power inside a call, and refuse x^2 outside one, where it would mean plain x."""
    text = "**".join(_split(text, "^"))
    for side in _split(text, "~"):
        try:
            nodes: list[ast.AST] = [ast.parse(re.sub(":|%in%", "@", side.strip()), mode="eval")]
        except SyntaxError:
            continue  # formulaic has the last word on what is a formula
        for node in nodes:
            if isinstance(node, ast.Call | ast.Set):
                continue
            nodes += ast.iter_child_nodes(node)
            is_power = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow)
            if is_power and not isinstance(getattr(node, "left", None), ast.BinOp):
                power = _reveal(ast.unparse(node), names)
                raise TeachkitError(
                    f"In a formula, {power} crosses a term with itself, which changes nothing. "
                    f"For a square or another power, write I({power})."
                )
    return text


def _expanded(
    formula: str, text: str, names: dict[str, str], table: pd.DataFrame, weights: Any
) -> Design:
    """A design with groups, interactions or transformations."""
    from formulaic import model_matrix

    left, right = _split(text, "~")
    declared = re.findall(r"\bC\(\s*(_v\d+_)\s*[,)]", text)
    groups = {v for v in names if v in declared or is_groups(column(table, names[v]))}
    groups -= {left.strip()}
    values = _variables(table, names, groups)
    w = read_weights(weights, table)
    complete = values.notna().all(axis=1).to_numpy() & (True if w is None else ~np.isnan(w))
    if not complete.any():
        raise TeachkitError("There are no rows to fit: the table is empty, or none is complete.")
    rows = values[complete].copy()
    for v in groups:
        rows[v] = rows[v].astype("category").cat.remove_unused_categories()
        if (levels := len(rows[v].cat.categories)) * max(levels * 50, len(rows)) > MOST_CELLS:
            raise TeachkitError(
                f"Column {names[v]!r} has {levels} different values, too many to fit as groups."
            )

    def build(spec: Any, frame: pd.DataFrame) -> Any:
        try:
            with np.errstate(all="ignore"):
                return model_matrix(spec, frame, context=FUNCTIONS, na_action="ignore")
        except Exception as error:  # the formula is the user's code, and can raise anything
            reason = _reveal(str(error).split("\n")[0], names)
            if "NameError" in reason:
                reason += f" Use I, C (for groups), poly, log, exp, {', '.join(FUNCTIONS)} or np.…"
            raise TeachkitError(f"Cannot evaluate the formula {formula!r}: {reason}") from None

    def finite(matrix: Any, present: np.ndarray, index: pd.Index) -> Matrix:
        full = np.full((len(index), matrix.shape[1]), np.nan)
        full[present] = matrix.to_numpy(dtype=float)
        for i, j in np.argwhere(~np.isfinite(full) & present[:, None])[:1]:
            raise TeachkitError(
                f"{_reveal(matrix.columns[j], names)} is undefined or infinite in row {index[i]}. "
                "Correct that row, or choose another transformation."
            )
        for term, column_values in zip(matrix.columns, full.T, strict=True):
            numbers(pd.Series(column_values, index, copy=False), _reveal(term, names))  # in range?
        return full

    built = build(text, rows)
    if not isinstance(built.rhs, pd.DataFrame) or getattr(built.lhs, "shape", ())[1:] != (1,):
        raise TeachkitError(
            f"{formula!r} must have one numeric response and one set of terms. For a sum as the "
            'response, write "I(a + b) ~ x".'
        )
    spec, inputs = built.rhs.model_spec, {v: name for v, name in names.items() if v in right}
    known = {v: rows[v].cat.categories for v in groups if v in inputs}

    def expand(new: pd.DataFrame) -> Matrix:
        frame = _variables(new, inputs, groups)
        for v, categories in known.items():
            for stranger in frame[v][frame[v].notna() & ~frame[v].isin(categories)]:
                raise unknown(f"group in column {names[v]!r} called", stranger, categories)
            frame[v] = pd.Categorical(frame[v].astype(object), categories)
        present = frame.notna().all(axis=1).to_numpy()
        return finite(build(spec, frame[present]), present, new.index)

    intercept = list(built.rhs.columns[:1]) == ["Intercept"]
    terms = [_reveal(term, names) for term in list(built.rhs.columns)[intercept:]]
    return Design(
        X=finite(built.rhs, complete, table.index),
        y=finite(built.lhs, complete, table.index)[:, 0],
        weights=w,
        intercept=intercept,
        names=[intercept_name(terms)] * intercept + terms,
        response=_reveal(built.lhs.columns[0], names),
        formula=formula.strip(),
        index=table.index.copy(deep=True),
        missing=~complete,
        left_out=np.zeros(len(table), dtype=bool),
        variables=table[list(names.values())].copy(),
        predictor_names=list(inputs.values()),
        expand=expand,
    )


def _variables(table: pd.DataFrame, names: dict[str, str], groups: set[str]) -> pd.DataFrame:
    """The checked columns under their stand-ins, with rows numbered from 0."""
    columns = {
        v: column(table, name).array if v in groups else numbers(column(table, name), name)
        for v, name in names.items()
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(len(table)))
