"""Observes what the Python package offers: its names, their parameters, and its tables' columns.

    cd tests && export TICKVOL_BUILD=RELEASE/build PYTHONPATH=RELEASE/build/python
    python3 -m release.python_interface > release/VERSION/python.json

Run that once for each release, on its own build. Never replace a released file."""
import inspect
import tempfile

import pandas as pd

import tickvol
from fixtures.feeds import BOOK, FEEDS
from release.interface import print_parts
from support.daemon import Daemon

PROTOCOLS = ("__init__", "__enter__", "__exit__", "__iter__", "__next__")


def parameters(function):
    """Each way of giving one, and what leaving it out means."""
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            yield one.kind.description
            continue
        yield f"{one.name}=" + ("" if one.default is one.empty else repr(one.default))
        if one.kind != one.KEYWORD_ONLY:
            yield f"{place} {one.name}"


def names():
    found = {"names": [*tickvol.__all__, *{"__version__"} & set(dir(tickvol))]}
    for name in tickvol.__all__:
        thing = getattr(tickvol, name)
        if not inspect.isclass(thing):
            found[name] = parameters(thing)
            continue
        members = {key: member for key, member in inspect.getmembers(thing)
                   if (not key.startswith("_") or key in PROTOCOLS)
                   and (inspect.isfunction(member) or isinstance(member, property))}
        if thing is tickvol.Subscription:  # only Client.watch makes one
            del members["__init__"]
        found[name] = [*(f"is a {base.__name__}" for base in thing.__mro__[1:]
                         if base.__module__ != "typing"),
                       *(key + "()" * callable(member) for key, member in members.items())]
        found.update({f"{name}.{key}": parameters(member) for key, member in members.items()
                      if callable(member)})
    return found


def tables(folder):
    ticks = pd.json_normalize([tick for tick in FEEDS["1.1.0"].ticks if tick["symbol"] in BOOK])
    ticks.index = pd.to_datetime(ticks.pop("time"), unit="s", utc=True)
    closes = ticks.pivot(columns="symbol", values="price")
    bars = ticks[ticks.symbol == "BARS"].rename(columns=lambda name: name.removeprefix("bar."))
    with Daemon(folder) as daemon, tickvol.Client(daemon.endpoints["control"]) as client:
        fed = client.feed(bars)
        found = {"read": tickvol.read(bars), "filter": tickvol.filter(bars, risk=True),
                 "covariance": tickvol.covariance(closes), "list": client.list(),
                 "history": client.history("BARS"), "risk": client.risk("BARS").table}
    return {"answer of feed": fed, **{
        f"table of {name}": [*(f"index {level}" for level in table.index.names),
                             *(f"attrs {key}" for key in table.attrs),
                             *(f"{column} {kind.kind}" for column, kind in table.dtypes.items())]
        for name, table in found.items()}}


def observe(folder):
    return {part: sorted(set(items)) for part, items in {**names(), **tables(folder)}.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_parts(observe(scratch))
