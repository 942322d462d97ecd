"""The top of a report: each thing found, in a sentence or two, with the lesson behind it."""

import numpy as np

from teachkit.fits.inside import inside
from teachkit.fits.linear import LinearFit
from teachkit.reporting.blocks import Paragraph
from teachkit.reporting.checks import Pattern
from teachkit.reporting.evidence import Evidence
from teachkit.reporting.wording import cases, count, joined, p_is
from teachkit.words.numbers import fixed

PATTERNS = {  # the finding, what it means, and its lesson
    "curve": (
        "The residuals follow a curve.",
        "Adding the square of {detail} fits clearly better ({p}), so the model may have the wrong "
        "shape. If so, a sound case can stand out merely because the model misses the bend.",
        10,
    ),
    "spread": (
        "The spread is unequal.",
        "It {detail} as the fitted value rises ({p}). The outlier test assumes one spread for all "
        "cases, so it is too quick to flag those where the spread is wide. A transformation such "
        "as a logarithm, or weights, may suit the data better.",
        10,
    ),
    "tails": (
        "The residuals do not look normal.",
        "The Shapiro–Wilk test gives {p}.{detail} If the errors have a long tail, the outlier test "
        "flags sound cases more often than its p-values say.",
        10,
    ),
    "dispersion": (
        "The counts vary more than a Poisson model allows.",
        "Pearson's test gives {p}. The standard errors are then too small, and sound cases are "
        "called outliers.",
        13,
    ),
}
HINTS = {
    "curve": "a curve in {detail} ({p})",
    "spread": "a spread that {detail} as the fitted value rises ({p})",
    "tails": "errors that are not normal ({p})",
}


def findings(found: Evidence) -> list[Paragraph]:
    """The most far-reaching first."""
    patterns = {one.kind: _pattern(found, one) for one in found.patterns}
    leading = "curve" if "curve" in patterns and not len(found.outliers) else "dispersion"
    first = [patterns.pop(leading)] if leading in patterns else []
    single = [*_unchecked(found), _outliers(found), *_pull(found)]
    robust, rest = _robust(found), [*single, *patterns.values()]
    said = first + (robust + rest if found.masked else rest + robust) + _hints(found)
    if found.tests and not len(found.flagged) and not robust:
        if len(said) > 1:
            lead = "No case has high leverage or is influential."
            said.insert(len(first) + 1, Paragraph("", lead, see=[8]))
        else:
            checked = " The checks on the model found nothing either." * (found.checked is not None)
            words = f"No case has high leverage or is influential.{checked} Look at the plots too."
            said.append(Paragraph(words, "Nothing stands out.", see=[9]))
    return said


def _judged(found: Evidence) -> str:
    rows = found.suspects
    return f", judged without {cases(found.design, rows, 3)}" if len(rows) else ""


def _pattern(found: Evidence, pattern: Pattern) -> Paragraph:
    lead, words, lesson = PATTERNS[pattern.kind]
    p, detail = p_is(pattern.p) + _judged(found) * (pattern.kind != "dispersion"), pattern.detail
    if pattern.kind == "tails" and detail:
        detail = f" They are skewed to the {detail}."
    return Paragraph(words.format(detail=detail, p=p), lead, see=[lesson])


def _hints(found: Evidence) -> list[Paragraph]:
    """What a reader may see in the plots, though no check is sure of it."""
    unclear = [one for one in found.checked or [] if not one.clear]
    signs = [HINTS[one.kind].format(detail=one.detail, p=p_is(one.p)) for one in unclear]
    said = [f"There are signs of {joined(signs, 3)}{_judged(found)}."] if signs else []
    if not (len(found.outliers) or found.patterns) and found.strays:
        said.append(f"The Q–Q plot has {count(found.strays, 'point')} outside its band.")
    caution = "The evidence is weak or leans on one case, so look at the plots."
    return [Paragraph(" ".join([*said, caution]), "Less clear.", see=[10])] if said else []


def _unchecked(found: Evidence) -> list[Paragraph]:
    if not len(found.unchecked):
        return []
    words = (
        "With a leverage of 1, a case decides a coefficient alone. The fit passes through it "
        "whatever its value, so no residual can show whether it is right."
    )
    lead = f"The fit rests on {cases(found.design, found.unchecked)}."
    return [Paragraph(words, lead, see=[2, 9])]


def _outliers(found: Evidence) -> Paragraph:
    if not found.tests:
        return Paragraph(" ".join(inside(found.fit).notes()), "No case can be tested.", see=[7])
    top = int(np.nanargmax(np.abs(found.t).round(9)))
    numbers = f"t = {fixed(found.t[top])} and adjusted {p_is(found.p_adjusted[top])}"
    extreme = f"The most extreme is {cases(found.design, [top])}, with {numbers}."
    rough = "" if isinstance(found.fit, LinearFit) else " For this model that p-value is rough."
    if not (n := len(found.outliers)):
        return Paragraph(extreme + rough, "The outlier test flags no case.", see=[7])
    words = (
        f"{'They lie' if n > 1 else 'It lies'} further from the fit than chance explains, even "
        f"allowing for {count(found.tests, 'test')}"
    )
    words += f". {extreme}" if n > 1 else f": {numbers}."
    lead = f"{count(n, 'outlier')}: {cases(found.design, found.outliers)}."
    return Paragraph(words + rough, lead, see=[7])


def _pull(found: Evidence) -> list[Paragraph]:
    said = []
    if len(rows := found.influential):
        which = {1: "it", 2: "either"}.get(len(rows), "any one of them")
        words = f"Leaving {which} out moves the fit noticeably."
        said.append(Paragraph(words, f"Influential: {cases(found.design, rows)}.", see=[8]))
    rows = found.having("high leverage")
    if len(rows := rows[~np.isin(rows, found.unchecked)]):
        weight = "" if found.design.weights is None else ", or carry a large weight"
        words = (
            f"{'Their' if len(rows) > 1 else 'Its'} predictors are unusual{weight}. That is no "
            "fault in itself, but such a case has the power to move the fit."
        )
        said.append(Paragraph(words, f"High leverage: {cases(found.design, rows)}.", see=[2]))
    return said


def _robust(found: Evidence) -> list[Paragraph]:
    if not (robust := found.robust) or not robust.disagrees:
        return []
    if len(found.hidden):
        words = (
            f"It lies far from {cases(found.design, found.hidden)}, which the outlier test does "
            "not flag. Cases in a group can mask each other, by pulling least squares towards "
            "themselves. A curve or an unequal spread can have the same effect"
        )
        words += ", and may well be the cause here." if found.has_trend else "."
        if len(found.swamped):
            words += (
                f" It passes near {cases(found.design, found.swamped)}, flagged perhaps unfairly."
            )
    else:
        pulling = found.outliers if len(found.outliers) else robust.far
        words = f"Most of the difference comes from {cases(found.design, pulling)}."
    return [Paragraph(words, "Warning: a robust fit disagrees with least squares.", see=[11])]
