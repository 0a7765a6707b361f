"""What a corrected symbol is compared by, and with."""
import json
import tempfile

from support.daemon import Daemon
from support.history import stored
from support.programs import tickvol


def write(folder, ticks):
    path = folder / "rows.jsonl"
    path.write_text("".join(json.dumps(tick) + "\n" for tick in ticks))
    return path


def feed(daemon, ticks, *flags, status=0):
    """Through `tickvol feed`, whose remarks it gives."""
    return tickvol("feed", write(daemon.folder, ticks), "--to", daemon.endpoints["feed"], *flags,
                   status=status).stderr


def state(daemon, symbol="A"):
    """Its estimate, risk and history, without `seq` and what the name or the wall clock gives."""
    def lasting(message):
        return {key: message[key] for key in message
                if key not in ("symbol", "seq", "idle", "stale")}
    return (lasting(daemon.get(symbol)), lasting(daemon.command("risk", symbol=symbol)),
            list(map(lasting, stored(daemon, symbol))))


def clean(folder, ticks, settings=None, config=None, env=None):
    """That of a daemon which was fed them once, in order."""
    with Daemon(tempfile.mkdtemp(dir=folder), settings, config, env) as daemon:
        for start in range(0, len(ticks), 5000):
            daemon.feed(ticks[start:start + 5000])
        return state(daemon, ticks[0]["symbol"])
