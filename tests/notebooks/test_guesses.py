"""No rule that ignores the statistics can pick the right guesses."""

import re

import pytest

from tests.notebooks.lessons import NOTEBOOKS, each_lesson

OPTION = r'class="tk-guess".*?<summary[^>]*>[A-D]\. (.*?)</summary>\s*(.*?)</details>'
REASON = r"\b(because|since|so that|as it|as they)\b|[:;]"


def guesses(name):
    """Each guess as its options, and which of them are right."""
    for cell in NOTEBOOKS[name].cells:
        if options := re.findall(OPTION, cell.source, re.DOTALL):
            right = [k for k, (_, reply) in enumerate(options) if reply.startswith("**Yes")]
            yield [words for words, _ in options], right


def by_length(options):
    return sorted(range(len(options)), key=lambda k: len(options[k]))


RULES = {  # each picks an option, knowing the last guess's answer
    "first": lambda options, last: 0,
    "second": lambda options, last: 1,
    "last": lambda options, last: len(options) - 1,
    "same again": lambda options, last: last,
    "next letter": lambda options, last: (last + 1) % len(options),
    "letter before": lambda options, last: (last - 1) % len(options),
    "shortest": lambda options, last: by_length(options)[0],
    "middling": lambda options, last: by_length(options)[1],
    "longest": lambda options, last: by_length(options)[-1],
}


@each_lesson
def test_one_option_is_right_and_giving_a_reason_is_no_clue(name):
    found = list(guesses(name))
    assert found
    for options, right in found:
        assert len(right) == 1, options
        assert len({bool(re.search(REASON, option)) for option in options}) == 1, options


@pytest.mark.parametrize("rule", RULES)
def test_no_rule_beats_chance_by_much(rule):
    hits, chance, last = [], [], 0
    for options, (right,) in (guess for name in NOTEBOOKS for guess in guesses(name)):
        hits.append(RULES[rule](options, last) == right)
        chance.append(1 / len(options))
        last = right
    assert abs(sum(hits) - sum(chance)) <= 0.1 * len(hits)  # nor can a rule strike an option out
