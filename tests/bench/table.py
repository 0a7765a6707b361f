"""A benchmark's result, as a row of a Markdown table."""
from dataclasses import dataclass
from math import inf
from statistics import median
from typing import Sequence

HEADER = ("| what | measured | baseline | ratio | target | met |\n"
          "| --- | --- | --- | --- | --- | --- |")


def figure(value: float, unit: str = "") -> str:
    digits = f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"
    return f"{digits} {unit}".strip()


@dataclass
class Row:
    """With a baseline, a target is for the ratio to it; without, for the value itself."""
    what: str
    value: float
    unit: str
    baseline: float | None = None
    baseline_name: str = ""
    at_least: float | None = None
    at_most: float | None = None
    rounds: Sequence[float] = ()  # what is judged, in each round, for the spread

    @staticmethod
    def paired(what: str, ours: Sequence[float], unit: str, theirs: Sequence[float], name: str,
               at_least: float | None = None, at_most: float | None = None) -> "Row":
        """From rounds that were taken in turn with the baseline's."""
        return Row(what, median(ours), unit, median(theirs), name, at_least, at_most,
                   [mine / other for mine, other in zip(ours, theirs)])

    @staticmethod
    def repeated(what: str, values: Sequence[float], unit: str, at_least: float | None = None,
                 at_most: float | None = None) -> "Row":
        return Row(what, median(values), unit, None, "", at_least, at_most, values)

    def verdict(self, low: float, high: float) -> str:
        met = [low <= judged <= high for judged in self.rounds or [self.judged()]]
        return "yes" if all(met) else f"{sum(met)} of {len(met)}" if any(met) else "NO"

    def judged(self) -> float:
        if self.rounds:
            return median(self.rounds)
        return self.value / self.baseline if self.baseline else self.value

    def __str__(self) -> str:
        unit = "" if self.baseline else f" {self.unit}"
        target = met = ""
        if self.at_least:
            target, met = f"≥ {self.at_least:g}{unit}", self.verdict(self.at_least, inf)
        if self.at_most:
            target, met = f"≤ {self.at_most:g}{unit}", self.verdict(-inf, self.at_most)
        cells = [self.what, figure(self.value, self.unit), "", "", target, met]
        if self.baseline:
            cells[2:4] = f"{self.baseline_name}: {figure(self.baseline)}", figure(self.judged())
        if self.rounds:
            spread = f" ({figure(min(self.rounds))} to {figure(max(self.rounds))})"
            cells[3 if self.baseline else 1] += spread
        return f"| {' | '.join(cells)} |"
