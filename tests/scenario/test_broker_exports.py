"""Exports laid out as brokers and funds lay them out. The contents are invented."""
import pytest

from support.books import assess, renamed
from support.client import write_csv
from support.panels import alike, as_ticks, normal_returns

# Each holds 100 AAA at 50, and 50 BBB at 200. Beside it are the rows that must be left out.
EXPORTS = {
    "accounts": ('''"Positions as of 09:30 AM ET, 06/14/2024"

"Individual ...123"
"Symbol","Description","Qty (Quantity)","Price","Mkt Val (Market Value)","Security Type"
"AAA","A INC","60","$50.00","$3,000.00","Equity"
"MMFXX","A MONEY FUND","500","$1.00","$500.00","Cash and Money Market"
"Account Total","--","--","--","$3,500.00","--"

"Roth IRA ...456"
"Symbol","Description","Qty (Quantity)","Price","Mkt Val (Market Value)","Security Type"
"AAA","A INC","40","$50.00","$2,000.00","Equity"
"BBB","B COVERED CALL ETF","50","$200.00","$10,000.00","ETFs & Closed End Funds"
''', ["MMFXX", "Account Total"]),
    "a statement of tagged tables": ('''Account,Header,Field,Value
Account,Data,Name,Example
Holdings,Header,Level,Asset Category,Currency,Symbol,Quantity,Mult,Close Price,Value
Holdings,Data,Summary,Stocks,USD,AAA,100,1,50,5000
Holdings,Data,Lot,Stocks,USD,AAA,100,1,50,5000
Holdings,Data,Summary,Stocks,USD,BBB,50,1,200,10000
Holdings,Total,,Stocks,USD,,,,,15000
Trades,Header,Level,Currency,Symbol,Date/Time,Quantity,Proceeds
Trades,Data,Order,USD,AAA,2024-01-05,100,-4000
''', ["AAA"]),
    "transactions below": ('''Account,Name,Symbol,Shares,Share Price,Total Value,
1,SETTLEMENT,SWPXX,900,1,900,
1,A,AAA,100,50,5000,

2,B,BBB,50,200,10000,


Account,Trade Date,Transaction Type,Symbol,Shares,Share Price,Net Amount,
1,2024-01-05,Buy,AAA,100,40,-4000,
''', ["SWPXX"]),
    "lots under dates": ('''Symbol,Last Price $,Quantity,Price Paid $,Value $
AAA,50.00,100,40,5000.00
  01/05/2023,50.00,60,38,3000.00
  03/07/2023,50.00,40,43,2000.00
BBB,200.00,50,40,10000.00
  02/02/2022,200.00,50,40,10000.00
CASH,,,,1000.00
TOTAL,,,,16000.00
''', ["01/05/2023", "02/02/2022", "CASH", "TOTAL"]),
    "lots with their symbol or none": ('''Symbol,Acquired,Quantity,Price,Market Value
AAA,Multiple,100,50,5000
AAA,01/05/2023,60,50,3000
AAA,03/07/2023,40,50,2000
BBB,,50,200,10000
,01/05/2023,20,200,4000
,03/07/2023,30,200,6000
''', ["AAA"]),
    "totals after lots": ('''Symbol,Lot,Quantity,Price,Market Value
AAA,1,60,50,3000
AAA,2,40,50,2000
AAA,Total,100,50,5000
BBB,1,50,200,10000
BBB Total,,50,200,10000
''', ["AAA", "BBB Total"]),
    "equal holdings in two accounts": ('''Account,Symbol,Bought,Quantity,Value
123,AAA,01/05/2023,50,2500
IRA,AAA,01/05/2023,50,2500
IRA,BBB,01/05/2023,50,10000
''', []),
    "headings": ('''Symbol,Name,Shares,Price,Market Value
Equities,,,,
AAA,A,100,50,5000
Total Equities,,,,5000
Funds,,,,
BBB,B,50,200,10000
Pending Activity,,,,250

"The data here is for information only, and is no advice."
''', ["Equities", "Total Equities", "Pending Activity"]),
    "two currencies and an ISIN": ('''Product,Symbol/ISIN,Amount,Closing,Local value,,Value in EUR
CASH & CASH FUND (EUR),,,,EUR,"70,00","70,00"
A NV,AAA,100,"50,00",EUR,"5000,00","5000,00"
B NV,BBB,50,"200,00",EUR,"10000,00","10000,00"
'''.replace("Local value,,", ",Local value,"), ["CASH & CASH FUND (EUR)"]),
    "a fund's holdings": ('''Fund Holdings as of,"Jun 14, 2024"

Ticker,Name,Sector,Asset Class,Market Value,Weight (%),Shares,Price,Currency
"AAA","A","Technology","Equity","5,000.00","33","100","50","USD"
"BBB","B","Energy","Equity","10,000.00","66","50","200","USD"
"USD","USD CASH","Cash and/or Derivatives","Cash","90.00","1","90","100","USD"
''', ["USD"]),
}


@pytest.fixture(scope="module")
def prices(tmp_path_factory):
    ticks = renamed(as_ticks(normal_returns(alike(3, 0.5), 10)), "AAA", "BBB", "USD")
    ticks = [{**tick, "price": round(tick["price"] * last / ticks[i % 3 - 3]["price"], 6)}
             for i, (tick, last) in enumerate(zip(ticks, [50, 200, 30] * 10))]
    return write_csv(tmp_path_factory.mktemp("prices") / "prices.csv", ticks)


@pytest.mark.parametrize("name", EXPORTS)
def test_each_holding_is_counted_once(prices, name):
    text, left_out = EXPORTS[name]
    answer = assess(prices, text)
    assert [(row["symbol"], row["value"]) for row in answer["positions"]] == [
        ("AAA", 5000), ("BBB", 10000)]
    assert set(left_out) <= {row["row"] for row in answer["left_out"]}
    assert "warnings" not in answer


@pytest.mark.parametrize("symbol", ["AAA   301220P00045000", "-AAA301220P45", "AAA 20DEC30 45 P",
                                    "AAA 12/20/2030 45.00 P"])
def test_an_options_symbol_gives_its_terms(prices, symbol):
    answer = assess(prices, f"Symbol,Quantity,Last Price,Current Value\n{symbol},2,6.00,1200\n")
    [row] = answer["positions"]
    assert (row["type"], row["underlying"], row["strike"]) == ("put", "AAA", 45)
    assert row["value"] == pytest.approx(1200) and row["exposure"] < 0


@pytest.mark.parametrize("text", [
    "Symbol,Long Qty,Short Qty,Market Value\nAAA,0,100,5000\nBBB,50,,10000\n",
    "Symbol,Position,Quantity,Value\nAAA,Short,100,5000\nBBB,Long,50,10000\n",
    "Symbol,Type,Quantity,Value\nAAA,Short,100,5000\nBBB,Margin,50,10000\n",
    "Date,Symbol,Term,Quantity,Value\n2020-01-02,AAA,Long,-100,5000\n"
    "2024-01-02,BBB,Short,50,10000"])
def test_a_short_is_found_without_a_column_for_the_side(prices, text):
    answer = assess(prices, text)
    assert [row["value"] for row in answer["positions"]] == [-5000, 10000]
    assert "warnings" not in answer


def test_a_future_with_no_market_value_counts_at_its_notional(prices):
    answer = assess(prices, "Symbol,Quantity,Multiplier,Market Value\nAAA,100,1,5000\nBBB,-1,25,0")
    assert (answer["value"], answer["gross"]) == (0, 10000)


@pytest.mark.parametrize("text, words", [
    ("symbol,quantity,value\nAAA,100,500000\n", "its quantity at the latest price is 5000.00"),
    ("symbol,value\nAAA,5000\nAAA,3000\nAAA,2000\n", "equals the sum of the rows beside it"),
    ("symbol,put/call,strike,expiry,quantity,mark\nAAA,P,45,2030-12-20,2,6\n", "no multiplier"),
    ("date,symbol,quantity\n2024-06-13,AAA,90\n2024-06-14,AAA,100\n", "all dates are added up"),
    ("symbol,stance,quantity\nAAA,Short,100\n", "name the column side"),
    ("Account: IRA\nsymbol,quantity,value\nAAA,100,5000\n\nAccount: Joint\n"
     "symbol,name,quantity,value\nAAA,A,10,500\nBBB,B,1,200\n", "line 6: this table repeats"),
    ("symbol,name,shares,value\nAAA,A,100,5000\n,Private Co,5,900\n", "has no symbol")])
def test_a_doubt_is_a_warning(prices, text, words):
    assert words in assess(prices, text)["warnings"][0]


@pytest.mark.parametrize("text, words", [
    ("Symbol,Value,Asset Class\nBBB,9900,Fixed Income\n", '"BBB" is marked as "Fixed Income"'),
    ("Symbol,Value,Type\nBBB,9900,Warrant\n", '"BBB" is marked as "Warrant"'),
    ("Symbol,Quantity,Strike\nAAA,1,45\n", '"AAA" is an option'),
    ("Symbol,Description,Quantity,Price,Value\nAAA,PUT A INC $45 EXP 12/20/30,1,6,600\n",
     '"AAA" is an option'),
    ("symbol,type,quantity,strike,expiry\nAAA,put,1,45,2030-12-20\n", "implied_vol or price"),
    ("symbol,type,quantity,market value\nBBB,future,10,-1250\n", "counts at its notional")])
def test_what_cannot_be_priced_is_refused_by_name(prices, text, words):
    assert words in assess(prices, text, status=1)
