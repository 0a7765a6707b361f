"""On real daily closes, books are breached about as often as their 1% point says."""
import json

import pytest

from support.programs import SANITIZE, real_data, tickvol

STOCKS = ("AI.PA ALV.DE ASML.AS BAS.DE BAYN.DE BBVA.MC BMW.DE BN.PA BNP.PA CA.PA").split()
INDICES = "FTSE SP500 NASDAQ DAX CAC HSI SMI NIKKEI GOLD OIL_Brent".split()
RATES = "AUDUSD EURUSD GBPUSD NZDUSD USDCAD USDCHF USDJPY EURGBP EURJPY GBPCHF".split()
PANELS = {"eurostoxx50_daily_2000_2015": STOCKS, "world_indices_daily_1991_2015": INDICES,
          "fx17_daily_2007_2023": RATES}

pytestmark = pytest.mark.skipif(bool(SANITIZE), reason="test_book_report.py covers this code")


def breach_rate(folder, prices, positions, *flags):
    (folder / "book.json").write_text(json.dumps(positions))
    answer = json.loads(tickvol("risk", "--positions", folder / "book.json", "--file", prices,
                                "--record", "--horizon", "1d", *flags).stdout)
    record = answer["risk"][0]["record"]
    assert record["scored"] > 2000
    return record["breaches"][0]["count"] / record["scored"]


@pytest.mark.parametrize("short", [False, True], ids=["long", "long and short"])
@pytest.mark.parametrize("panel", PANELS)
def test_equal_positions(tmp_path, panel, short):
    positions = {symbol: -1e6 if short and i % 2 else 1e6 for i, symbol in enumerate(PANELS[panel])}
    rate = breach_rate(tmp_path, real_data(f"panels/{panel}.csv"), positions)
    if short and PANELS[panel] is INDICES and 0.004 < rate < 0.006:
        pytest.xfail("this book's risk is overstated, as docs/accuracy.md says")
    assert 0.006 <= rate <= 0.015


def test_in_three_currencies(tmp_path):
    indices, rates = (real_data(f"panels/{panel}.csv").read_text().splitlines()
                      for panel in list(PANELS)[1:])
    prices = tmp_path / "prices.csv"
    prices.write_text("\n".join([indices[0], *sorted(
        row for row in indices[1:] + rates[1:] if "2007-09" <= row < "2016")]))
    positions = {"SP500": 1e6, "DAX": {"value": 8e5, "currency": "EUR"},
                 "NIKKEI": {"value": 1e8, "currency": "JPY"}}
    assert 0.006 <= breach_rate(tmp_path, prices, positions, "--currency", "USD") <= 0.015
