"""Ticks whose volatility is known at once, for tests of alerts."""
import time

EWMA = {"instrument.input": "raw", "instrument.model": "ewma", "instrument.clock": "steps",
        "idle.stale_after": "1h"}
CALM, WILD = 0.01, 0.03  # daily returns, of about 16% and 48% a year


class Returns:
    """Spells of returns a second apart, which go on from each other. They are live by default."""

    def __init__(self, symbol="A", start=None):
        self.symbol, self.time = symbol, start or int(time.time()) - 1800

    def __call__(self, *sizes, count=100):
        values = [size * (-1) ** i for size in sizes for i in range(count)]
        self.time += len(values)
        return [{"symbol": self.symbol, "time": self.time - len(values) + i, "return": value}
                for i, value in enumerate(values)]


def story(alerts):
    return [(alert["kind"], alert["state"]) for alert in alerts]
