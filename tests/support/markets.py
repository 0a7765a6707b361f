"""Simulated markets whose risk is known, as ticks and as files."""
import json
import math
import random

from support.programs import set_flags, tickvol

DAY = 86400
MONDAY = 1_578_268_800  # 2020-01-06 00:00 UTC
OPEN = 14 * 3600 + 1800
SESSION = 23400


def trading_days(count, first=0):
    """The start of each weekday, from the `first` after MONDAY."""
    return [MONDAY + (day // 5 * 7 + day % 5) * DAY for day in range(first, first + count)]


def as_ticks(symbol, moves):
    """Prices from (time, log return) pairs."""
    level, ticks = math.log(100), []
    for time, move in moves:
        level += move
        ticks.append({"symbol": symbol, "time": time, "price": round(math.exp(level), 8)})
    return ticks


def close_moves(count, draw=lambda generator, day: generator.gauss(0, 0.01), seed=1):
    generator = random.Random(seed)
    return [(start + OPEN + SESSION, draw(generator, day))
            for day, start in enumerate(trading_days(count))]


def session_moves(count, session_sd=0.01, night_sd=0.0, weekend_sd=None, step=300, first=0,
                  shape=lambda share: 1.0, seed=1):
    """A 6.5-hour market. `shape` multiplies the variance, by the share of the session gone."""
    generator, moves = random.Random(seed), []
    for day, start in enumerate(trading_days(count, first), first):
        closure_sd = weekend_sd if weekend_sd and day % 5 == 0 else night_sd
        moves.append((start + OPEN, generator.gauss(0, closure_sd)))
        for second in range(step, SESSION + 1, step):
            variance = session_sd**2 * step / SESSION * shape((second - step / 2) / SESSION)
            moves.append((start + OPEN + second, generator.gauss(0, math.sqrt(variance))))
    return moves


def write_ticks(path, ticks):
    path.write_text("".join(json.dumps(tick) + "\n" for tick in ticks))
    return path


def with_risk(folder, ticks, settings=None):
    """The lines of `tickvol filter --risk`."""
    done = tickvol("filter", write_ticks(folder / "ticks.jsonl", ticks), "--risk", "--format",
                   "json", *set_flags(settings or {}))
    return [json.loads(line) for line in done.stdout.splitlines()]


def as_message(answer):
    """What a line of `filter --risk`, or an answer to `risk`, has of the published message."""
    return {"state": answer.get("risk_state", answer["state"]),
            **{key: answer[key] for key in ("symbol", "time", "seq", "price", "risk")
               if key in answer}}
