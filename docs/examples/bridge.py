"""Bridges a broker's callback into the feed socket: python3 bridge.py [FLAGS OF tickvol feed]"""
import json
import subprocess
import sys
import threading
import time


class Bridge:
    """`tickvol feed` batches the ticks, and sends them again after a restart of the daemon."""

    def __init__(self, *flags: str) -> None:
        self.feed = subprocess.Popen(["tickvol", "feed", "-", *flags], stdin=subprocess.PIPE,
                                     text=True)
        self.lock = threading.Lock()  # a broker's library may call from several threads

    def on_trade(self, symbol: str, unix_time: float, price: float) -> None:
        with self.lock:
            print(json.dumps({"symbol": symbol, "time": unix_time, "price": price}),
                  file=self.feed.stdin, flush=True)

    def close(self) -> int:
        """Gives 0 once every usable tick is on the daemon's disk."""
        self.feed.communicate()
        return self.feed.returncode


if __name__ == "__main__":
    bridge, start = Bridge(*sys.argv[1:]), time.time() - 100
    for second in range(100):  # in place of this loop, give on_trade to the broker's library
        bridge.on_trade("DEMO", start + second, 100 + second % 3 / 100)
    sys.exit(bridge.close())
