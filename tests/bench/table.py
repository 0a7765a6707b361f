"""A benchmark's result, as a row of a Markdown table."""
from dataclasses import dataclass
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
    ratios: Sequence[float] = ()  # of each round, for the spread

    @staticmethod
    def paired(what: str, ours: Sequence[float], unit: str, theirs: Sequence[float], name: str,
               at_least: float | None = None, at_most: float | None = None) -> "Row":
        """From rounds that were taken in turn with the baseline's."""
        return Row(what, median(ours), unit, median(theirs), name, at_least, at_most,
                   [mine / other for mine, other in zip(ours, theirs)])

    def __str__(self) -> str:
        judged = self.value / self.baseline if self.baseline else self.value
        unit = "" if self.baseline else f" {self.unit}"
        target = met = ""
        if self.at_least:
            target, met = f"≥ {self.at_least:g}{unit}", "yes" if judged >= self.at_least else "NO"
        if self.at_most:
            target, met = f"≤ {self.at_most:g}{unit}", "yes" if judged <= self.at_most else "NO"
        cells = [self.what, figure(self.value, self.unit), "", "", target, met]
        if self.baseline:
            cells[2:4] = f"{self.baseline_name}: {figure(self.baseline)}", f"{judged:.2f}"
        if self.ratios:
            cells[3] += f" ({min(self.ratios):.2f} to {max(self.ratios):.2f})"
        return f"| {' | '.join(cells)} |"
