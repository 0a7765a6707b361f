import pytest

from support.cluster import need_nats, unbroken
from support.daemon import market

SYMBOLS = [f"S{i}" for i in range(30)] + ["BRK.B", "a b*>%41", "日経"]


@pytest.fixture(scope="session")
def ticks():
    """With no `seq`, and every tick sent twice running: only counting can show one applied twice
    or lost, since a repeat at the same time is an ordinary tick."""
    return [{key: value for key, value in tick.items() if key != "seq"}
            for tick in market(SYMBOLS, 150, gap=10) for _ in range(2)]


@pytest.fixture(scope="session")
def alone(ticks, tmp_path_factory):
    need_nats()
    return unbroken(tmp_path_factory.mktemp("unbroken"), ticks)


@pytest.fixture(scope="session")
def expected(alone):
    """The final estimates of one unbroken daemon."""
    assert [estimate["ticks"] for estimate in alone[0].values()] == [300] * len(SYMBOLS)
    return alone[0]


@pytest.fixture(scope="session")
def history(alone):
    """And its history."""
    assert min(map(len, alone[1].values())) > 20
    return alone[1]
