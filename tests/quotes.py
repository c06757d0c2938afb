"""The numbers in a lesson's text, each of which its test must account for."""

import re
from fractions import Fraction

import pytest
from markupsafe import Markup

# A number on its own, and not a part of a formula such as 1/2p.
_NUMBER = r"(?<![\w/.+−-])(?<!/\()(?<!Figure )([+−]?\d+(?:\.\d+|/\d+)?%?)(?![\w/(%]|\.\d)"


class Quotes:
    """In a phrase of the lesson, `{}` stands for a number. The wrong choices are left out."""

    def __init__(self, lesson):
        parts = lesson.title, lesson.question, lesson.choices[lesson.answer], lesson.watch, lesson.explanation
        self._text = " ".join(Markup(part).striptags() for part in parts).replace("’", "'")
        shaping = " ".join(text for key, text in lesson.setup.items() if key not in ("seed", "speed"))
        self._given = {-1, 0, 1, 64, *map(float, re.findall(r"\d+(?:\.\d+)?", shaping))}
        self._read = set()

    def read(self, phrase):
        """The number in a phrase, or a list of them, for the test to work with."""
        numbers = [_value(text) for text in self._texts(phrase)]
        return numbers[0] if len(numbers) == 1 else numbers

    def check(self, phrase, *values, within=None):
        """The numbers in a phrase are these values: to their last digit, or else `within` this share."""
        for text, value in zip(self._texts(phrase), values, strict=True):
            last_digit = 10.0 ** -(len(text.rstrip("%").partition(".")[2]) + 2 * text.endswith("%"))
            tolerance = {"rel": within} if within else {"abs": 1e-9 if "/" in text else last_digit / 2}
            assert float(value) == pytest.approx(_value(text), **tolerance), phrase

    @property
    def unchecked(self):
        """The numbers that the test has passed over, with the words before them. Those of the set-up need no check."""
        found = re.finditer(_NUMBER, self._text)
        left = [each for each in found if each.start() not in self._read and _value(each[1]) not in self._given]
        return [self._text[max(each.start() - 25, 0) : each.end()] for each in left]

    def _texts(self, phrase):
        found = re.search(_NUMBER.join(map(re.escape, phrase.split("{}"))), self._text)
        assert found, f"The lesson does not say “{phrase}”."
        self._read |= {found.start(group + 1) for group in range(len(found.groups()))}
        return found.groups()


def _value(text):
    value = Fraction(text.replace("−", "-").removesuffix("%")) / (100 if text.endswith("%") else 1)
    return int(value) if value.denominator == 1 else float(value)
