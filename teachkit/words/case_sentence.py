"""One plain sentence on what a case's diagnostics mean."""

import math

SENTENCES = {  # by whether the case is an outlier, has high leverage, and is influential
    (False, False, False): "It lies no further from the fit than chance allows, and has no great "
    "pull on it.",
    (True, False, False): "An outlier: it lies far from what the other cases predict, but it has "
    "too little leverage to move the fit much.",
    (False, True, False): "High leverage: its predictors are unusual, but the fit to the other "
    "cases passes near it, so leaving it out would change little.",
    (True, True, False): "An outlier with high leverage: it lies far from what the other cases "
    "predict, yet they are enough to hold the fit in place.",
    (False, False, True): "Influential: it is not clearly an outlier, but leaving it out would "
    "move the fit noticeably.",
    (True, False, True): "An influential outlier: its leverage is not high, but it lies so far "
    "from what the other cases predict that it moves the fit.",
    (False, True, True): "Influential through leverage: it is not clearly an outlier, but its "
    "predictors are so unusual that the fit depends on it.",
    (True, True, True): "An influential outlier with high leverage: it disagrees with the other "
    "cases, and pulls the fit towards itself.",
}


def case_sentence(
    h: float, r: float, t: float, outlier: bool, leverage: bool, influential: bool
) -> str:
    """What a case's h, r and t, and its three flags, say of it."""
    if h == 1 and math.isnan(r):
        return (
            "Its leverage is 1: the fit passes through it wherever it is, so its r, t and D are "
            "undefined and the data cannot check it."
        )
    if math.isnan(r):
        return "The fit is exact, so s is 0 and there is no scatter to measure a residual against."
    if math.isnan(t):
        return "Without this case the fit would have no degrees of freedom, so t is undefined."
    if math.isinf(t):
        return "The other cases fit exactly, so s₍ᵢ₎ is 0 and t is infinite: it alone is off."
    return SENTENCES[outlier, leverage, influential]
