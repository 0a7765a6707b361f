"""The mechanisms of the default model, each with the edit of the source that switches it off."""
import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Edit:
    file: str  # under daemon/estimator
    pattern: str
    replacement: str

    def path(self, source: Path) -> Path:
        return source / "daemon" / "estimator" / self.file

    def applied(self, text: str) -> str:
        edited, count = re.subn(self.pattern, self.replacement, text)
        if count != 1:
            raise ValueError(f"{self.file} has {self.pattern} {count} times: mend mechanisms.py")
        return edited


def define(file: str, **values: float) -> list[Edit]:
    return [Edit(file, rf"#define {name} \S+", f"#define {name} ({value})")
            for name, value in values.items()]


def swap(file: str, old: str, new: str) -> list[Edit]:
    return [Edit(file, re.escape(old), new)]


def without_terms(first: str, count: int) -> list[Edit]:
    return swap("forecast/terms.c", "return terms;",
                f"memset(terms.of + {first}, 0, {count} * sizeof(float)); return terms;")


FILTER = "filter/auto/update.c"
ROBUST = "clean/robust.c"
SEASONALITY = "calendar/seasonality.c"
FORECAST = "forecast/forecast.c"
RISK = "risk/value_at_risk.c"

MECHANISMS = {
    "holding stray prints": define("clean/cleaner.c", FAR_MOVES=1e9),
    "measuring noise": swap("clean/noise.c", "tv_greater(noise->reversal.mean,", "tv_greater(0,"),
    "the overlap of windows": swap("clean/preaverage.c", "b = fore", "b = 0 * fore"),
    "ending a window early": define(ROBUST, LARGE_MOVE_SDS=1e9),
    "long windows on a coarse grid": define(ROBUST, COARSE_CROSSING_S=1e99),
    "the ranges of bars": define("clean/range.c", SHARE_MIN=2.0, SHARE_FULL=3.0),
    "learning the ranges' weight": define("clean/range.c", SHARE_PRIOR_INFORMATION=1e30),
    "sudden rises": swap(FILTER, "(2.0 / 3)", "0") + define(FILTER, JUMP_CHANCE_MIN=1e-12),
    "leverage in the filter": swap(FILTER, "s->push = s->learner", "s->push = 0 * s->learner"),
    "a change of regime": define(FILTER, EXCESS_LIMIT=1e99),
    "learning the filter's parameters": define(FILTER, UPDATES_BEFORE_LEARNING=1e99),
    "half hours": define(SEASONALITY, PRIOR_DAYS=1e30)
    + swap(SEASONALITY, "PRIOR_DAYS * sum / weight", "0"),
    "five minutes": swap(SEASONALITY, ".prior_passes = 10", ".prior_passes = 1e30"),
    "days of the week": swap(SEASONALITY, ".prior_passes = 4", ".prior_passes = 1e30"),
    "openings": define("calendar/opening.c", PRIOR_OPENINGS=1e30),
    "a new level for the next session": swap(FORECAST, "share * season.next_session", "0"),
    "the variance ratio": define("forecast/variance_ratio.c", RATIO_MAX=1.0),
    "the regression": define(FORECAST, STEPS_TO_TAKE_OVER=1e99),
    "a symbol's own weights": swap("forecast/regression.c", "        refit(r, scale);", ";"),
    "scoring it on longer returns": swap("forecast/terms.c", "if (scale == TV_INTRADAY)", "if (0)"),
    "prints within a step": define("forecast/step.c", WITHIN_SHARE=0),
    "the filter's share among prints": define(FORECAST, LEARNED_SHARE_OF_PRINTS=1),
    "raising a thin market's calm": define(FORECAST, THIN_SHARE=0),
    "the term of the filter": without_terms("NOW", 1),
    "the term of the long run": without_terms("LONG_RUN", 1),
    "the terms of absolute returns": without_terms("SIZES", 2),
    "the terms of trends": without_terms("TRENDS", 4),
    "the terms of summed returns": without_terms("SUMS", 3),
    "the floor after a large move": define("forecast/floor.c", SHARE=0),
    "learning the scale of risk": define(RISK, PRIOR_RETURNS=1e30, PRIOR_DAYS_OF_TICKS=1e30),
    "learning the tails": define("risk/tails.c", PRIOR_RETURNS=1e30, PRIOR_BREACHES=1e30),
    "learning nights and weekends": define("risk/nights.c", PRIOR_NIGHTS=1e30, PRIOR_WEEKENDS=1e30),
    "closes that continue a move": define(RISK, SERIAL_PRIOR_DAYS=1e30),
}
