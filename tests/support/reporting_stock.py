"""A stock with reports and a split, and what the offline command makes of it when told of them."""
import json
import time

from fixtures.feeds import bars, weekdays
from support.corrections import write
from support.programs import set_flags, tickvol

HEADER = "symbol,date,event,value\n"
REPORTS, SPLIT = range(40, 400, 63), 330


def stock():
    made, ratio = [], 1
    for day, bar in enumerate(bars("A", [day + 21 * 3600 for day in weekdays(400)], 0.01)):
        ratio *= (1 + 0.06 * (-1) ** day) if day in REPORTS else 0.8 if day == SPLIT else 1
        made.append({"symbol": "A", "time": bar["time"], "seq": day,
                     "price": round(bar["price"] * ratio, 4)})
    return made


TICKS = stock()


def date(tick, days_later=0):
    return time.strftime("%F", time.gmtime(tick["time"] + 86400 * days_later))


EARNINGS = "".join(f"A,{date(TICKS[day])},earnings,\n" for day in REPORTS)
SPLITS = f"A,{date(TICKS[SPLIT])},split,5:4\n"
AHEAD = f"A,{date(TICKS[-1], 4)},earnings,\n"


def offline(folder, events, settings=None, ticks=TICKS, **options):
    """The last estimate, without its `seq`."""
    done = tickvol("filter", write(folder, ticks), "--events", events, "--format", "json",
                   *set_flags(settings or {}), **options)
    return {**json.loads(done.stdout.splitlines()[-1]), "seq": 0}
