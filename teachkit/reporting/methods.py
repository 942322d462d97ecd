"""The methods paragraph: what was done and found, in words that can go in a paper."""

from teachkit.fits import flags
from teachkit.fits.inside import inside
from teachkit.fits.linear import LinearFit
from teachkit.reporting.blocks import Block, Heading, Paragraph
from teachkit.reporting.evidence import Evidence
from teachkit.reporting.refits import comparisons
from teachkit.reporting.wording import brief, cases, count, p_is, predictors

SEEN = {
    "curve": "curvature",
    "spread": "unequal variance",
    "tails": "a departure from normality",
    "dispersion": "overdispersion",
}


def methods(found: Evidence) -> list[Block]:
    fit, design = found.fit, found.design
    how = ("weighted " if design.weights is not None else "") + inside(fit).title.lower()
    said = [
        f"We modelled {brief(design.response)} on {predictors(design, 12)} by "
        f"{how.replace('poisson', 'Poisson')} ({design.rows_used()}).",
        _screening(found) if found.tests else "No case could be tested, as t was undefined.",
    ]
    if len(found.unchecked):
        said.append(f"Leverage was 1 for {cases(design, found.unchecked)}, which cannot be tested.")
    said += [words for _, rest, words in comparisons(found) if rest]
    if found.robust:
        verdict = "disagreed" if found.robust.disagrees else "did not clearly disagree"
        said.append(f"A fit by least trimmed squares {verdict} with least squares.")
    said += [f"The residuals showed {SEEN[one.kind]} ({p_is(one.p)})." for one in found.patterns]
    if len(found.flagged):
        said.append("The main estimates include every flagged case.")
    said.append("[Say here what you checked, and what you corrected or left out, and why.]")
    return [Heading("A methods paragraph, to adapt"), Paragraph(" ".join(said))]


def _screening(found: Evidence) -> str:
    approximate = "" if isinstance(found.fit, LinearFit) else "approximate "
    outliers, influential = (
        f"{count(len(rows), noun)} ({cases(found.design, rows)})" if len(rows) else f"no {noun}"
        for noun, rows in [("outlier", found.outliers), ("influential case", found.influential)]
    )
    return (
        f"We screened the cases with {approximate}externally studentized residuals (two-sided, "
        f"Bonferroni-adjusted for {count(found.tests, 'test')}, at {flags.ALPHA:.0%}), leverage "
        f"(over {flags.LEVERAGE_MULTIPLE}p/n) and Cook's distance (over {flags.INFLUENTIAL}). We "
        f"found {outliers} and {influential}."
    )
