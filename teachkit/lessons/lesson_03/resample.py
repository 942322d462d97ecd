"""Lesson 03: new errors again and again, to see how much each residual varies."""

from teachkit.explore.demonstration import Demonstration, glide, jump, pause
from teachkit.explore.explorer import Explorer
from teachkit.lessons.lesson_03.chase import FURTHEST, MOST_RESAMPLES, controls, drag, draw

DEMONSTRATIONS = [
    Demonstration("Draw samples", jump(resamples=1), glide(4, resamples=MOST_RESAMPLES)),
    Demonstration("Slide it in", glide(3, position=5)),
    Demonstration("Add an outlier", jump(position=5, size=5), pause(), glide(3, position=40)),
]


def resample() -> Explorer:
    """`chase`, opened on 200 samples with one case far out. Controls: position, size, resamples."""
    return Explorer(
        "Each residual has its own spread",
        draw,
        controls(position=FURTHEST, size=0, resamples=MOST_RESAMPLES),
        drag=drag,
        demonstrations=DEMONSTRATIONS,
    )
