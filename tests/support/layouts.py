"""One simulated market, to be written in many vendors' layouts."""
import math
import random
from datetime import datetime, timedelta, timezone
from types import SimpleNamespace

START = datetime(2024, 3, 4, tzinfo=timezone.utc)


def market(step_s=86400, count=40, price=1200.0, seed=1):
    """Bars, oldest first. `t` is the start as a datetime, and `s` and `ms` are Unix times."""
    rng, bars = random.Random(seed), []
    sigma = 0.01 * math.sqrt(step_s / 86400 / 12)
    for i in range(count):
        path = []
        for _ in range(12):
            price = round(price * math.exp(rng.gauss(0, sigma)), 2)
            path.append(price)
        t = START + timedelta(seconds=i * step_s)
        s = int(t.timestamp())
        bars.append(SimpleNamespace(i=i, t=t, s=s, ms=s * 1000, ms_of_day=s % 86400 * 1000,
                                    o=path[0], h=max(path), l=min(path), c=path[-1],
                                    v=rng.randrange(1000, 90000)))
    return bars


def table(header, row, bars):
    """`row` is a format with the bar's members as its fields."""
    return "".join(f"{line}\n" for line in [*header.splitlines(),
                                            *(row.format(**vars(bar)) for bar in bars)])


def ticks_of(bars, parts="ohlcv"):
    """Time, price and bar, as `tickvol read` should give them. Without "c" they are trades."""
    names = {"o": "open", "h": "high", "l": "low", "v": "volume"}
    return [(bar.s, bar.c, {name: getattr(bar, key) for key, name in names.items() if key in parts}
             if "c" in parts else None) for bar in bars]
