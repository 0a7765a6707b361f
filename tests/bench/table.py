"""A benchmark's result, as a row of a Markdown table."""
from dataclasses import dataclass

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
        return f"| {' | '.join(cells)} |"
