"""Numbers as people read them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..scenarios.errors import listing
from .statistics.estimates import ROUNDING, Estimate

Form = Callable[[float], str]
_AS_IF_EXACT = 1e-6  # an interval this short, as a fraction, is the default optimality gap
_LOPSIDED = 1.6  # times its longer side; ± would overstate a shorter interval by a quarter
_TWO_DIGITS_BELOW = 3  # an error that starts with 1 or 2 gets a second digit, as in physics
_MOST_DECIMALS = 7  # with more, an exponent is easier to read
_MILLION, _SUFFIXES = 1e6, {0: "", 6: "M", 9: "B", 12: "T"}


def figure(value: float | None) -> str:
    """A number for people: four significant digits, or more if it is whole and large."""
    if value is None or math.isnan(value):
        return "n/a"
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value + 0.0:.4g}"


def percent(share: float) -> str:
    """A share as a percentage that shows 0% only for none, and 100% not for less than all."""
    if not math.isfinite(share):
        return "n/a"
    if 0.999 < share < 1 - ROUNDING:
        return f"{100 * share:.{math.ceil(-math.log10(100 - 100 * share)) + 1}f}".rstrip("0") + "%"
    if abs(share) >= 9.995:
        return f"{100 * share:,.0f}%"
    return f"{100 * share + 0.0:.2g}%" if abs(share) < 0.1 else f"{100 * share:.3g}%"


def rounded(value: float, digits: int = 2) -> str:
    """So many significant digits, for a figure that deserves no more."""
    return figure(float(f"{value:.{digits}g}"))


def span(form: Form, low: float, high: float) -> str:
    """Such as "1 to 2", or one number if both ends read the same."""
    if math.isinf(high) and math.isfinite(low):
        return f"at least {form(low)}"
    if math.isinf(low) and math.isfinite(high):
        return f"at most {form(high)}"
    return " to ".join(dict.fromkeys([form(low), form(high)]))


def with_span(value: Estimate, form: Form = figure) -> str:
    """Such as "1.5 (1 to 2)", or the estimate alone if it is exact."""
    ends = span(form, value.low, value.high)
    if value.reach <= _AS_IF_EXACT * abs(value.mean) < math.inf:
        return form(value.mean)
    return form(value.mean) if ends in (form(value.mean), "n/a") else f"{form(value.mean)} ({ends})"


@dataclass(frozen=True)
class Unit:
    """Writes amounts of one kind, to the digits that their errors support.

    Attributes
    ----------
    name
        What an amount counts, such as "people dislocated".
    currency
        For money, its sign or its code, which then takes the place of the name.
    per
        What an amount is lost in, such as "tornado".
    """

    name: str = ""
    currency: str = ""
    per: str = ""

    @property
    def label(self) -> str:
        """Such as "cost per season", for a heading."""
        return ("cost" if self.currency else self.name) + f" per {self.per}" * bool(self.per)

    @property
    def heading(self) -> str:
        """The label with any currency, for numbers that stand without it."""
        return f"{self.label}, in {self.currency}" if self.currency else self.label

    def figure(self, value: float | None, error: float = 0.0) -> str:
        """Such as "1,380" or "$24.4M". Its last digit is the first of `error`, if it has one."""
        if value is None or not math.isfinite(value):
            return figure(value)
        if not _AS_IF_EXACT * abs(value) < error < math.inf:
            digit = _finest(value)
            digit = max(digit, -2) if self.currency and abs(value) >= 1 else digit  # cents
            return self._to_digit(value, digit, padded=False)
        # Two digits stay however rough it is, and none is added that an exact amount would lack.
        return self._to_digit(value, min(max(_leading(error), _finest(value)), _leading(value) - 1))

    def in_full(self, value: float | None) -> str:
        """Such as "$24,355,495", where two runs are to be compared digit by digit."""
        if value is None or not _MILLION <= abs(value) < math.inf:
            return self.figure(value)
        return f"{'-' * (value < 0)}{self.sign}{abs(value):,.0f}"

    def named(self, amount: str) -> str:
        """An amount that is written already, with its unit: "85 people dislocated per tornado"."""
        words = amount, "" if self.currency else self.name, self.per and f"per {self.per}"
        return " ".join(filter(None, words))

    def rough(self, value: Estimate) -> str:
        """An estimate without its interval."""
        return self.figure(value.mean, value.reach)

    def between(self, low: float, high: float) -> str:
        """The ends of an interval."""
        return span(lambda end: self.figure(end, (high - low) / 10), low, high)

    def with_error(self, value: Estimate) -> str:
        """Such as "1.5 ± 0.5". A lopsided interval is written out."""
        if value.mean == math.inf:
            return span(self.figure, value.low, value.high) if value.low < math.inf else "endless"
        if not value.reach > _AS_IF_EXACT * abs(value.mean):
            return self.figure(value.mean)
        if math.isinf(value.reach) or value.high - value.low < _LOPSIDED * value.reach:
            return with_span(value, lambda each: self.figure(each, value.reach / 2))
        digit = _leading(value.reach / _TWO_DIGITS_BELOW)
        return f"{self._to_digit(value.mean, digit)} ± {self._to_digit(value.reach, digit)}"

    def worst(self, loss: float, bound: float) -> str:
        """A worst case, or the range that it lies in if it is not proven."""
        return span(self.figure, loss, max(bound, loss))

    def _to_digit(self, value: float, digit: int, padded: bool = True) -> str:
        """Rounded to the power `digit` of ten. Unless `padded`, final zeros are dropped."""
        value = round(float(value), -digit) + 0.0
        power = min(_leading(value) // 3 * 3, max(_SUFFIXES)) if abs(value) >= _MILLION else 0
        if not value or power - digit > _MOST_DECIMALS:
            text, power = f"{abs(value):.4g}" if abs(value) < 1 else f"{abs(value):,.10g}", 0
        else:
            text = f"{abs(value) / 10**power:,.{max(power - digit, 0)}f}"
        if not padded and "." in text and "e" not in text:
            has_cents = self.currency and not power and value % 1
            text = text.ljust(text.index(".") + 3, "0") if has_cents else _unpadded(text)
        return f"{'-' * (value < 0)}{self.sign}{text}{_SUFFIXES[power]}"

    @property
    def sign(self) -> str:
        """What stands before an amount: a sign, a code and a space, or nothing."""
        return self.currency + " " * self.currency[-1:].isalpha()


def sentence_case(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def joined(names: Sequence[str]) -> str:
    """Names with commas, and "and" before the last."""
    return listing(names, len(names), last=" and ")


def brief(value: Any, nested: bool = False) -> str:
    """A plan or a scenario on one line, cut short if it is long."""
    if isinstance(value, Mapping):
        text = listing(f"{key} = {brief(each, True)}" for key, each in value.items())
    elif isinstance(value, list):
        text = listing(brief(each, True) for each in value)
    else:
        return f"{value:.8g}" if isinstance(value, float) else str(value)
    return f"({text})" if nested else text or "none"


def _leading(value: float) -> int:
    """The power of ten of the first digit."""
    return math.floor(math.log10(abs(value))) if value else 0


def _finest(value: float) -> int:
    """The power of ten of the last digit that is worth reading."""
    return _leading(value) - 2 if abs(value) >= _MILLION else min(_leading(value) - 3, 0)


def _unpadded(text: str) -> str:
    return text.rstrip("0").removesuffix(".")
