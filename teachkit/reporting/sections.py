"""The sections of a report on the model and on the cases that stand out."""

import numpy as np

from teachkit.errors import listing
from teachkit.fits import flags
from teachkit.fits.fit import Fit
from teachkit.fits.generalized import GeneralizedFit
from teachkit.fits.inside import inside
from teachkit.fits.least_squares_fit import SolvedFit
from teachkit.fits.linear import LinearFit
from teachkit.reporting.blocks import Block, Heading, Paragraph, Table
from teachkit.reporting.evidence import Evidence
from teachkit.reporting.wording import brief, cases, count, joined, label, measures, steady
from teachkit.words.numbers import fixed, p_value, significant

MOST_CASES = 10
MOST_COEFFICIENTS = 30
ADVICE = (
    "A flag is a reason to look, never a reason to delete. Check each case against its source. "
    "Correct what is provably wrong, and leave a case out only for a reason that you can state "
    "and that does not rest on its residual. Otherwise keep it, and report both fits."
)
MASKED = (
    "Possibly masked: the outlier test does not flag it, but it lies far from the robust fit. "
    "Numbers that leave out one case at a time can miss a group."
)


def model(found: Evidence) -> list[Block]:
    fit, design = found.fit, found.design
    kind = inside(fit).title + (", weighted" if design.weights is not None else "")
    figures = ", ".join(f"{name} = {value}" for name, value in measures(fit).items())
    words = f"{kind}: {design.rows_used()}. The fit has {figures}."
    if isinstance(fit, LinearFit) and not design.intercept:
        words += (
            " With no intercept, R² is measured from 0 and not from the mean, so it is not "
            "comparable with the usual R²."
        )
    blocks: list[Block] = [
        Heading("The model"),
        Paragraph("", brief(inside(fit).equation(), 600)),
        Paragraph(words),
        *_coefficients(found),
    ]
    for why, unused in unused_rows(found).items():
        if unused.any():
            names = cases(design, np.flatnonzero(unused), 20)
            blocks.append(Paragraph(f"Not used, {why}: {names}."))
    if design.missing.any():
        gaps = found.variables.isna().sum()
        where = listing(f"{brief(name)} in {count(n, 'row')}" for name, n in gaps.items() if n)
        words = "Dropping incomplete rows can bias a fit if they differ from the rest."
        blocks.append(Paragraph(f"Missing: {where or 'weights'}. {words}", see=[12]))
    blocks += [Paragraph(note) for note in inside(fit).notes()]
    if not isinstance(fit, LinearFit):
        blocks.append(Paragraph(_approximate(fit), "What is approximate.", see=[13]))
    return blocks


def _coefficients(found: Evidence) -> list[Block]:
    fit = found.fit
    if not isinstance(fit, SolvedFit):
        return []
    summary, size = fit.summary(), float(np.nanmax(np.abs(fit.coef)))
    table = [["coefficient", "estimate", "SE", "95% interval", "p-value"]]
    for name, row in summary.head(MOST_COEFFICIENTS).iterrows():
        b, lower, upper = (
            steady(row[key], 100 * row["std_error"] or size) for key in ("coef", "lower", "upper")
        )
        cells = [b, significant(row["std_error"], 3), f"{lower} to {upper}", p_value(row["p"])]
        absent = ["cannot be estimated", "", "", ""]
        table.append([brief(name), *(absent if np.isnan(row["coef"]) else cells)])
    words = (
        "Each p-value tests whether that coefficient is 0, with the others in the model. The "
        "standard errors (SE), intervals and p-values assume that the model is right, that it was "
        "chosen before seeing the data, and that the cases are independent."
    )
    if not isinstance(fit, LinearFit):
        words += " They are approximate (Wald)."
    if found.patterns or found.leaning or len(found.outliers) or len(found.hidden):
        words += " The findings above put them in doubt."
    unequal = isinstance(fit, LinearFit) and any(one.kind == "spread" for one in found.patterns)
    if unequal:
        errors = [significant(error, 3) for error in fit.summary(robust=True)["std_error"]]
        table = [[*cells, more] for cells, more in zip(table, ["HC3 SE", *errors], strict=False)]
        words += " HC3 standard errors allow for an unequal spread."
    if (more := len(summary) - MOST_COEFFICIENTS) > 0:
        words += f" The table leaves out {count(more, 'more coefficient')}: see fit.summary()."
    return [Table(table), Paragraph(words, see=[17] * unequal)]


def unused_rows(found: Evidence) -> dict[str, np.ndarray]:
    design = found.design
    return {
        "missing value": design.missing,
        "left out by request": design.left_out & ~design.missing,
        "zero weight": ~design.used & ~design.missing & ~design.left_out,
    }


def _approximate(fit: Fit) -> str:
    if isinstance(fit, GeneralizedFit):
        words = (
            "t and D approximate what a refit would give. P-values take t to be standard normal, "
            "which is rough for small counts and poor for a response of 0 or 1. The checks for a "
            "curve, unequal spread, normal errors and the order of the rows"
        )
    else:
        words = (
            "h, t, D and the p-values treat the curve as linear in its parameters near the "
            "estimates. The check for a wrong shape"
        )
    return f"{words}, the Q–Q plot and the robust fit are left out. Refits below are real ones."


def standing_out(found: Evidence) -> list[Block]:
    fit, design = found.fit, found.design
    heading = Heading("Cases that stand out")
    hidden = list(found.hidden) if found.masked or not found.has_trend else []
    rows = list(dict.fromkeys([*found.outliers, *found.weighty, *hidden, *found.flagged]))
    if not rows:
        return [heading, Paragraph("None." if found.tests else "None can be judged.")]
    shown, h, D = rows[:MOST_CASES], fit.leverage.to_numpy(), fit.cooks_d.to_numpy()
    table = [["case", "leverage h", "external t", "adjusted p", "Cook's D", "stands out as"]]
    for row in shown:
        names = [*found.flags.columns[found.flags.iloc[row]]]
        names += ["far from the robust fit"] * (row in found.hidden)
        numbers = [
            fixed(h[row], max(3, len(str(fit.n)))),
            fixed(found.t[row]),
            p_value(found.p_adjusted[row]),
        ]
        table.append([label(design, row), *numbers, fixed(D[row]), ", ".join(names)])
    blocks: list[Block] = [heading, Paragraph(_rules(found)), Table(table)]
    blocks += [_case(found, row) for row in shown]
    if more := len(rows) - len(shown):
        words = "All are drawn in the plots, and the table from .save_table() marks each one."
        blocks.append(Paragraph(f"And {more:,} more. {words}"))
    return [*blocks, Paragraph(ADVICE, "What to do.", see=[12])]


def _rules(found: Evidence) -> str:
    fit = found.fit
    limit = significant(flags.LEVERAGE_MULTIPLE * fit.rank / fit.n, 3)
    weighted = found.design.weights is not None or isinstance(fit, GeneralizedFit)
    return (
        "An outlier has an unusual response for its predictors: the p-value of its externally "
        f"studentized residual t, multiplied by the number of tests, is under {flags.ALPHA}. A "
        f"case of high leverage has unusual predictors{' or a large weight' * weighted}: h is 1 or "
        f"over {flags.LEVERAGE_MULTIPLE}p/n = {limit}. An influential case moves the fit: Cook's D "
        f"is over {flags.INFLUENTIAL}."
    )


def _understated(dffits: float) -> str:
    """Cook's D is measured against s, which an outlier inflates, and DFFITS against s₍ᵢ₎."""
    if not 1 < abs(dffits) < np.inf:
        return ""
    return (
        f" Still, it moves its own fitted value by {fixed(abs(dffits), 1)} standard errors "
        "(DFFITS), with s taken from the other cases."
    )


def _case(found: Evidence, row: int) -> Paragraph:
    """What the case is, then the values that a reader would check against the source."""
    fit, design = found.fit, found.design
    hidden = row in found.hidden
    if hidden and row not in found.weighty:
        words = MASKED
    else:
        words = inside(fit).case_sentence(row) + " It also lies far from the robust fit." * hidden
    if row in found.unmasked:
        words += f" Without {cases(design, found.outliers, 3)} it is an outlier, with "
        words += f"t = {fixed(found.unmasked[row])}."
    if isinstance(fit, LinearFit) and row in found.outliers and row not in found.influential:
        words += _understated(fit.dffits.iloc[row])
    if row in found.swamped:
        words += " The robust fit keeps it, so other cases may be to blame."
    data, others = found.variables, design.used & (np.arange(len(design.index)) != row)
    values = []
    for name in design.predictors:
        column, value = data[name], data[name].iloc[row]
        values.append(f"{brief(name)} = {brief(value)}")
        if column.dtype.kind in "iuf":
            low, high = float(column[others].min()), float(column[others].max())
            beyond = max(low - value, value - high)
            span = f"from {brief(low)} to {brief(high)}" if low < high else f"all {brief(low)}"
            values[-1] += f" (the others are {span})" * bool(beyond > (high - low) / 10)
    y, scale = design.y[row], float(np.abs(design.y[design.used]).max())
    words += f" With {joined(values, 6)}, it" if values else " It"
    words += f" has {brief(design.response)} = {brief(y)}"
    if isinstance(fit, LinearFit) and row not in found.unchecked:
        words += f", where the other cases predict {steady(y - fit.deleted.iloc[row], scale)}"
    elif row not in found.unchecked:
        words += f", where the fit gives {steady(fit.fitted.iloc[row], scale)}"
    if found.robust and hidden:
        centre = inside(found.robust.rest).solution.predict(design.X[[row]])[0]
        centre += 0 if getattr(design, "offset", None) is None else design.offset[row]
        words += f" and the robust fit {steady(centre, scale)}"
    name = cases(design, [row])
    return Paragraph(f"{words}.", f"{name.replace('case ', 'Case ', name.startswith('case '))}.")
