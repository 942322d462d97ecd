"""The findings on the model as a whole: patterns in the residuals, collinearity and ties."""

import numpy as np

from teachkit.fits.generalized import GeneralizedFit
from teachkit.fits.linear import LinearFit
from teachkit.reporting.blocks import Paragraph
from teachkit.reporting.checks import Pattern
from teachkit.reporting.evidence import Evidence
from teachkit.reporting.wording import brief, cases, count, joined, p_is
from teachkit.words.numbers import fixed

CLEAR = {  # the finding, what it means, and its lessons
    "curve": (
        "The residuals follow a curve.",
        "Adding the square of {detail} fits clearly better ({p}), so the model may have the wrong "
        "shape. If so, a sound case can stand out merely because the model misses the bend.",
        [10, 17],
    ),
    "spread": (
        "The spread is unequal.",
        "It {detail} as the fitted value rises (heteroscedasticity; {p}). The standard errors "
        "assume one spread for all cases. So does the outlier test, which is too quick to flag "
        "those where the spread is wide. Weights, or a transformation such as a logarithm or a "
        "Box–Cox power, may suit the data better.",
        [10, 17],
    ),
    "tails": (
        "The residuals do not look normal.",
        "The Shapiro–Wilk test on the internally studentized residuals gives {p}.{detail} If the "
        "errors have a long tail, the outlier test flags sound cases more often than its p-values "
        "say.",
        [10],
    ),
    "order": (
        "The residuals of neighbouring rows are related.",
        "The Durbin–Watson statistic is {detail} expected of independent errors ({p}). This "
        "depends on the order of the rows. If they run in time or space, the errors may be "
        "autocorrelated, and then the standard errors and p-values are wrong. If they are sorted "
        "by the response, a predictor or a group, the cause may be the sorting or a missing term.",
        [10],
    ),
    "dispersion": (
        "The counts vary more than the model allows.",
        "Their variance about the fit is {detail} times what it should be (overdispersion; "
        "Pearson's test, {p}). The standard errors are then too small, and sound cases are called "
        "outliers.",
        [13],
    ),
}
NAMES = {
    "curve": "a curve in {detail}",
    "spread": "a spread that {detail} as the fitted value rises",
    "tails": "errors that are not normal",
    "order": "a relation between the residuals of neighbouring rows",
    "dispersion": "overdispersion",
}


def named(pattern: Pattern) -> str:
    """Such as "a curve in climb (p < 0.0001)"."""
    return f"{NAMES[pattern.kind].format(detail=brief(pattern.detail))} ({p_is(pattern.p)})"


def judged(found: Evidence) -> str:
    """The end of a clause, on the cases that the checks were made without."""
    rows = found.unjudged
    return f", judged without {cases(found.design, rows, 3)}" if len(rows) else ""


def clear(found: Evidence, pattern: Pattern) -> Paragraph:
    lead, words, lessons = CLEAR[pattern.kind]
    detail = brief(pattern.detail)
    if pattern.kind == "tails" and detail:
        detail = f" They are skewed to the {detail}."
    return Paragraph(words.format(detail=detail, p=p_is(pattern.p) + judged(found)), lead, lessons)


def leaning(found: Evidence) -> list[Paragraph]:
    """Strong patterns that are not strong without one case, in a paragraph for each such case."""
    said = []
    for row, group in found.leaning.items():
        after = [
            "nothing to test" if np.isnan(one.p_without) else p_is(one.p_without) for one in group
        ]
        words = (
            f"The checks find {joined([*map(named, group)], 3)}{judged(found)}. Leaving out "
            f"{cases(found.design, [row])}{' as well' * (len(found.unjudged) > 0)} gives "
            f"{joined(after, 3)}. The case may be an exception, or it may expose a fault in the "
            "model that the other cases show less clearly."
        )
        lead = f"A pattern that leans on {cases(found.design, [row])}."
        said.append(Paragraph(words, lead, see=[10, 17]))
    return said


def weak(found: Evidence) -> list[Paragraph]:
    """What a reader may see in the plots, though no check is sure of it."""
    signs = [named(one) for one in found.checked or [] if not one.strong]
    said = []
    if signs:
        said.append(f"There are signs of {joined(signs, 3)}{judged(found)}.")
        said.append("Sound data often give a sign or two like this.")
    if not (len(found.outliers) or found.patterns) and found.strays:
        said.append(f"The Q–Q plot has {count(found.strays, 'point')} outside its band.")
        said.append("With normal errors, 1 sample in 20 has any.")
    words = " ".join([*said, "Look at the plots."])
    return [Paragraph(words, "Weak evidence.", see=[10])] if said else []


def collinearity(found: Evidence) -> list[Paragraph]:
    if not len(vif := found.inflated):
        return []
    design = found.design
    each = [f"{fixed(value, 0)} for {brief(name)}" for name, value in vif.items()]
    words = (
        f"The {'uncentred ' * (not design.intercept)}variance inflation factor (VIF) is "
        f"{joined(each, 6)}. So the standard error of {brief(vif.index[0])} is "
        f"{fixed(np.sqrt(vif.iloc[0]), 1)} times what it would be if that column were unrelated to "
        "the others. That makes these effects hard to tell apart, but does not harm the fitted "
        "values."
    )
    if not set(vif.index) <= set(design.predictors):
        words += " Powers, products and groups can have a large VIF merely from how they are coded."
    return [Paragraph(words, "Some predictors are nearly collinear.", see=[16])]


def ties(found: Evidence) -> list[Paragraph]:
    if not (found.robust and found.robust.ties):
        return []
    words = (
        f"{found.robust.ties} A robust fit follows the tied cases, so it cannot judge the others. "
        "If the response is a rating or a count, its errors cannot be normal, and the p-values "
        "here are rough. If the value is a code for missing, or a limit of detection, mend that."
    )
    return [Paragraph(words, "The response has many ties.", see=[11])]


def limits(found: Evidence) -> Paragraph:
    """What the report cannot vouch for, however well the rest went."""
    words = "It depends on how the data were collected, as with repeated measures or clusters."
    if isinstance(found.fit, GeneralizedFit):
        words += " Nor was the model's shape tested."
    elif found.checked is None:
        words += " Nor were the shape, spread and normality tested: the fit is exact or too small."
    else:
        words += " The report only compares neighbouring rows."
        words += "" if isinstance(found.fit, LinearFit) else " Nor was the model's shape tested."
    return Paragraph(words, "Independence was not checked.", see=[10])


def tests_made(found: Evidence) -> str:
    """What the checks looked for, if any were made."""
    if isinstance(found.fit, GeneralizedFit):
        return "overdispersion"
    names = ["a curve"] * isinstance(found.fit, LinearFit) + ["unequal spread"]
    if not any(one.strong and one.kind in ("curve", "spread") for one in found.checked or []):
        names.append("errors that are not normal")
    return joined(names, 3)
