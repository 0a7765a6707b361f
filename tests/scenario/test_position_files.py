"""Files of positions as people and brokers save them: read rightly, or refused with the cause."""
import json

import pytest

from support.client import write_csv
from support.panels import alike, as_ticks, normal_returns
from support.programs import tickvol

BROKER = '''"Positions for account 123 as of 09:30 AM, 01/02/2024"

"Symbol","Description","Qty (Quantity)","Price","Mkt Val (Market Value)","% of Acct",
"S0","ZERO, INC","1,000","$12.50","$12,500.50","60%",
"S1","ONE CORP","-50","$50.00","$2,500.00","20%",
"Cash & Cash Investments","--","--","--","$1,000.00","20%",
"Account Total","--","--","--","$16,000.50","--",

"Prices are delayed, and are for information only."
'''
SAME = {
    "plain": "symbol,value\nS0,12500.5\nS1,-2500\n",
    "no header": "S0,12500.5\nS1,-2500",
    "german": "Symbol;Marktwert (EUR)\r\nS0;12.500,50 €\r\nS1;-2.500,00 €\r\n"
              ";\r\nSumme;10.000,50 €\r\n",
    "accounting": "\ufeffTicker\tNet Exposure USD\n S0 \t12,500.50\nS1\t(2,500.00)\n",
    "sides and lots": "# by lot\nside,value,symbol\nlong,12000,S0\nShort,2.5K,S1\nlong,500.5,S0\n",
    "spaces": "symbol   value\nS0   12500.5\nS1   \u22122500\n",
    "json": '{"positions": {\n"S0": 12500.5,\n"S1": -2500}}',
    "broker": BROKER,
}


@pytest.fixture(scope="module")
def prices(tmp_path_factory):
    ticks = as_ticks(normal_returns(alike(2, 0.5), 10))
    ticks[-2]["price"], ticks[-1]["price"] = 100, 101
    return write_csv(tmp_path_factory.mktemp("prices") / "prices.csv", ticks)


def read(prices, text, status=0, encoding="utf-8"):
    path = prices.with_name("book.csv")
    path.write_bytes(text.encode(encoding))
    return tickvol("risk", "--positions", path, "--file", prices, status=status)


@pytest.mark.parametrize("name", SAME)
def test_spellings_of_one_portfolio(prices, name):
    answer = json.loads(read(prices, SAME[name]).stdout)
    plain = json.loads(read(prices, SAME["plain"], encoding="utf-16").stdout)
    assert (answer["value"], answer["gross"]) == (10000.5, 15000.5)
    assert (answer["risk"], answer["positions"]) == (plain["risk"], plain["positions"])


def test_quantities_take_the_latest_price_and_a_multiplier(prices):
    answer = json.loads(read(prices, "Contract,Qty,Multiplier\nS0,2,50\nS1,-10,\n").stdout)
    assert (answer["value"], answer["gross"]) == (10000 - 1010, 10000 + 1010)


def test_what_is_assumed_or_left_out_is_said(prices):
    assert "taken as values in money" in read(prices, SAME["no header"]).stderr
    assert "3 row(s) of totals, cash or notes left out" in read(prices, BROKER).stderr
    assert "1 row(s) added to an earlier" in read(prices, SAME["sides and lots"]).stderr


@pytest.mark.parametrize("text, words", [
    ("", "it is empty"),
    ("symbol,value\n", "no positions"),
    ("symbol,position\nS0,5\n", "could be money or units"),
    ("symbol,weight\nS0,0.5\n", "no line names its columns"),
    ("symbol,value (000s)\nS0,5\n", "no line names its columns"),
    ("symbol,value,value\nS0,5,6\n", "both give the size"),
    ("symbol;value\nS0;1.500\n", "could be decimal or could group"),
    ("symbol,value\nS0,1,000,000\n", "line 2: it has more cells"),
    ("symbol,value\nS0,5\nS1,\n", 'line 3: "S1" has no value'),
    ("symbol,value\nS0,5\n,7\n", "line 3: it has no symbol"),
    ("symbol,value\nS0,50%\n", "a share of the whole"),
    ("symbol,value\nS0,5\nTOTAL,70\n", 'unknown symbol "TOTAL"'),
    ("symbol,value,side\nS0,5,up\n", "neither long nor short"),
    ("symbol,value,currency\nS0,5,USD\nS1,5,JPY\n", "in one currency"),
    ("symbol,value\nS0,$5\nS1,£5\n", "in one currency"),
    ("symbol,value\n" + "".join(f"S{i},1\n" for i in range(1001)), "the limit is 1000")],
    ids=range(16))
def test_a_doubtful_file_is_refused(prices, text, words):
    assert words in read(prices, text, status=1).stderr
