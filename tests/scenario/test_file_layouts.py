"""Tables laid out as vendors, central banks and data tools lay them out are read with no flags.

Every sample is made up, and holds the same three closes among whatever else its kind holds."""
import pytest

from support.reading import read, unix

DAYS = [unix("2024-03-12"), unix("2024-03-13"), unix("2024-03-14")]
MINUTES = [unix("2024-03-13T09:30"), unix("2024-03-13T09:31"), unix("2024-03-13T09:32")]
CLOSES = [1201.5, 1210.25, 1198.75]

DAILY = {
    "adjusted close before close": """Date,Open,High,Low,Close,Adj Close,Volume
2024-03-12,1300,1320,1290,1301.5,1201.5,52000
2024-03-13,1302,1320,1290,1310.25,1210.25,61000
2024-03-14,1311,1320,1290,1298.75,1198.75,48000
""",
    "camel case": """date,close,adjHigh,adjClose,adjVolume,splitFactor
2024-03-12,7.5,1220,1201.5,10,1.0
2024-03-13,7.6,1220,1210.25,12,1.0
2024-03-14,7.4,1220,1198.75,11,1.0
""",
    "numbered names": """timestamp,1. open,4. close,5. adjusted close,7. dividend amount
2024-03-14,1,2,1198.75,0
2024-03-13,1,2,1210.25,0
2024-03-12,1,2,1201.5,0
""",
    "names that explain themselves": """Date\tOpen\tClose Close price adjusted for splits.\t\
Adj Close Adjusted close price adjusted for splits and dividends.\tVolume
Mar 14, 2024\t1,300.00\t1,298.75\t1,198.75\t48,000
Mar 13, 2024\t1,300.00\t1,310.25\t1,210.25\t61,000
Mar 12, 2024\t1,300.00\t1,301.50\t1,201.50\t52,000
""",
    "previous close, last and close": '''"Date ","series ","PREV. CLOSE ","ltp ","close ","52W H "
"14-Mar-2024","EQ","1,210.25","1,199.00","1,198.75","1,400.00"
"13-Mar-2024","EQ","1,201.50","1,211.00","1,210.25","1,400.00"
"12-Mar-2024","EQ","1,190.00","1,202.00","1,201.50","1,400.00"
''',
    "dollars, newest first": """Date, Close/Last, Volume, Open
03/14/2024, $1198.75, 48000, $1211
03/13/2024, $1210.25, 61000, $1202
03/12/2024, $1201.5, 52000, $1200
""",
    "German portal": '''"Datum","Zuletzt","Eröffn.","Hoch","Tief","Vol.","+/- %"
"14.03.2024","1.198,75","1.211,00","1.220,00","1.190,00","1,2M","-0,95%"
"13.03.2024","1.210,25","1.202,00","1.220,00","1.190,00","1,4M","0,73%"
"12.03.2024","1.201,50","1.200,00","1.220,00","1.190,00","1,1M","0,13%"
''',
    "French spreadsheet": """Date;Ouverture;Plus haut;Plus bas;Clôture;Volume
12/03/2024;1 200,00 €;1 220,00 €;1 190,00 €;1 201,50 €;52 000
13/03/2024;1 202,00 €;1 220,00 €;1 190,00 €;1\u202f210,25\u00a0€;61 000
14/03/2024;1 211,00 €;1 220,00 €;1 190,00 €;1\u00a0198,75 €;48 000
""",
    "Spanish": "Fecha;Apertura;Último\n12-mar-24;1;1201,5\n13-mar-24;2;1210,25\n"
               "14-mar-24;3;1198,75\n",
    "Italian": "Data;Prezzo di apertura;Prezzo di chiusura\n12/03/24;1;1201,5\n"
               "13/03/24;2;1210,25\n14/03/24;3;1198,75\n",
    "Polish": "Data,Otwarcie,Zamknięcie,Wolumen\n2024-03-12,1,1201.5,5\n2024-03-13,2,1210.25,6\n"
              "2024-03-14,3,1198.75,7\n",
    "Russian": "Дата;Откр.;Цена\n12.03.2024;1;1201,5\n13.03.2024;2;1210,25\n14.03.2024;3;1198,75\n",
    "Swiss": "Datum;Schlusskurs (CHF)\n12.03.2024;1'201.50\n13.03.2024;1’210.25\n"
             "14.03.2024;CHF 1'198.75\n",
    "unknown language, known shape": """Siku,Kufungua,Juu,Chini,Kufunga,Kiasi
2024-03-12,1200,1205,1195,1201.5,52000
2024-03-13,1202,1215,1200,1210.25,61000
2024-03-14,1211,1212,1190,1198.75,48000
""",
    "separator hint, quotes and close": """sep=;
Date;Bid;Ask;Opening price;Closing price;Average price;Total volume;
2024-03-14;1198,5;1199,0;1211,0;1198,75;1203,1;48000;
2024-03-13;1210,0;1210,5;1202,0;1210,25;1207,3;61000;
2024-03-12;1201,0;1202,0;1200,0;1201,50;1200,9;52000;
""",
    "title, notes and footer": """Closing prices, Example Corp.
Downloaded,2024-03-15,10:30
Period,2024-03-12,2024-03-14

[Date],[Close],[Volume]
,USD,shares
2024-03-12,1201.5,52000

2024-03-13,1210.25,61000
,,
2024-03-14,1198.75,48000
Average,1203.5,53667

"Prices are delayed, and ""indicative"".
No warranty."
""",
    "central bank preamble": '''"";XY.D.ABC.00;XY.D.ABC.00_FLAGS
"";Referenzkurs / 1 ABC = ... XYZ;
Dezimalstellen;2;
Einheit;XYZ;
Stand vom;15.03.2024 16:00:12 Uhr;
2024-03-11;.;Kein Wert vorhanden
2024-03-12;1201,50;
2024-03-13;1210,25;
2024-03-14;1198,75;
"";Bemerkung: vorläufig;
''',
    "series catalogue before the data": '''"SERIES"
"id","label","description"
"FXABCXYZ","ABC/XYZ","Daily average"

"OBSERVATIONS"
"date","FXABCXYZ"
"2024-03-12","1201.5"
"2024-03-13","1210.25"
"2024-03-14","1198.75"
''',
    "statistical exchange format": """KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS
X.D.ABC,D,ABC,2024-03-12,1201.5,A,2
X.D.ABC,D,ABC,2024-03-13,1210.25,A,2
X.D.ABC,D,ABC,2024-03-14,1198.75,A,2
""",
    "the date twice": '''"DATE","TIME PERIOD","Abc dollar/Xyz franc (X.D.ABC.XYZ.SP00.A)"
"2024-03-12","12 Mar 2024","1201.5"
"2024-03-13","13 Mar 2024","1210.25"
"2024-03-14","14 Mar 2024","1198.75"
''',
    "three header rows": """Price,Close,High,Volume
Ticker,XMPL,XMPL,XMPL
Date,,,
2024-03-12,1201.5,1220,52000
2024-03-13,1210.25,1220,61000
2024-03-14,1198.75,1220,48000
""",
    "row numbers": ",Date,XMPL\n0,2024-03-12,1201.5\n1,2024-03-13,1210.25\n2,2024-03-14,1198.75\n",
    "header one cell short": '''"XMPL.Open" "XMPL.Close" "XMPL.Adjusted"
"2024-03-12" 1 2 1201.5
"2024-03-13" 1 2 1210.25
"2024-03-14" 1 2 1198.75
''',
    "year, month and day": "Year,Month,Day,Close\n2024,3,12,1201.5\n2024,3,13,1210.25\n"
                           "2024,3,14,1198.75\n",
    "spreadsheet days": "Date,Close\n45363,1201.5\n45364,1210.25\n45365,1198.75\n",
    "each line in one cell": '''"Date,Close"
"2024-03-12,""1,201.50"""
"2024-03-13,""1,210.25"""
"2024-03-14,""1,198.75"""
''',
    "line break in a name": '"Date","Open","Adj\nClose"\n2024-03-12,1,1201.5\n'
                            '2024-03-13,1,1210.25\n2024-03-14,1,1198.75\n',
    "two downloads joined": "date,close\n2024-03-12,1201.5\ndate,close\n2024-03-13,1210.25\n"
                            "2024-03-14,1198.75",
    "bars and spaces": "date | close\n2024-03-12 | 1201.5\n2024-03-13 | 1210.25\n"
                       "2024-03-14 | 1198.75\n",
    "a banner and two times": """https://data.example
unix,date,symbol,open,close,Volume BTC
1710374400000,2024-03-14 00:00:00,BTC/USD,1,1198.75,3.2
1710288000000,2024-03-13 00:00:00,BTC/USD,1,1210.25,3.1
1710201600,2024-03-12 00:00:00,BTC/USD,1,1201.5,3.3
""",
    "a bar's several times": """timeOpen;timeHigh;name;close;timestamp
2024-03-14T00:00:00Z;2024-03-14T05:00:00Z;2781;1198.75;2024-03-14T23:59:59.999Z
2024-03-13T00:00:00Z;2024-03-13T09:00:00Z;2781;1210.25;2024-03-13T23:59:59.999Z
2024-03-12T00:00:00Z;2024-03-12T02:00:00Z;2781;1201.5;2024-03-12T23:59:59.999Z
""",
    "a code that could be a time of day": "date,daima,close\n2024-03-12,000001,1201.5\n"
                                          "2024-03-13,000001,1210.25\n2024-03-14,000001,1198.75\n",
    "close first, newest first": """key,datadate,vv,pa,pb,pc,pd
7,20240314,48000,1198.75,1212,1190,1211
7,20240313,61000,1210.25,1215,1200,1202
7,20240312,52000,1201.5,1205,1195,1200
""",
    "letters for the parts of a bar": "time,mid_o,mid_h,mid_c\n2024-03-12,1,2,1201.5\n"
                                      "2024-03-13,1,2,1210.25\n2024-03-14,1,2,1198.75\n",
    "no header, two columns": "20240312,1201.5\n20240313,1210.25\n20240314,1198.75\n",
    "no header, adjusted close": """2024-03-12,2400,2410,2390,2403,1201.5,52000
2024-03-13,2404,2430,2400,2420.5,1210.25,61000
2024-03-14,2422,2424,2380,2397.5,1198.75,48000
""",
}

INTRADAY = {
    "angle brackets": """<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>,<VOL>
XMPL,1,20240313,093000,1200,1201.5,5
XMPL,1,20240313,093100,1202,1210.25,6
XMPL,1,20240313,093200,1211,1198.75,7
""",
    "leading zeros lost": "Date,Time,Last\n20240313,93000,1201.5\n20240313,93100,1210.25\n"
                          "20240313,93200,1198.75\n",
    "time before date": "Uhrzeit;Datum;Kurs\n09:30;13.03.2024;1201,5\n09:31;13.03.2024;1210,25\n"
                        "09:32;13.03.2024;1198,75\n",
    "time as part of a day": "Date,Time,Price\n45364,0.395833333,1201.5\n"
                             "45364,0.396527778,1210.25\n45364,0.397222222,1198.75\n",
    "spreadsheet days": "time,price\n45364.395833,1201.5\n45364.396528,1210.25\n"
                        "45364.397222,1198.75\n",
    "a header marked as a comment": "# made up, for a test\n# time,size,price\n"
                                    "1710322200,5,1201.5\n1710322260,5,1210.25\n"
                                    "1710322320,5,1198.75\n",
    "one-letter names": """v,vw,o,c,h,l,t,n
5,1200.1,1200,1201.5,1205,1195,1710322200000,3
6,1207.1,1202,1210.25,1215,1200,1710322260000,4
7,1203.1,1211,1198.75,1212,1190,1710322320000,5
""",
    "event time before receipt": """ts_recv,ts_event,instrument_id,side,price,size,symbol
1710322200900000000,1710322200000000000,42,B,1201.5,1,ESH4
1710322260900000000,1710322260000000000,42,A,1210.25,2,ESH4
1710322320900000000,1710322320000000000,42,B,1198.75,1,ESH4
""",
    "trade price before mark price": """timestamp,mark_price,index_price,price,last_size
2024-03-13D09:30:00.000000000,1,2,1201.5,3
2024-03-13D09:31:00.000000000,1,2,1210.25,3
2024-03-13D09:32:00.000000000,1,2,1198.75,3
""",
    "no header, date and time": """2024.03.13,09:30,1200,1205,1195,1201.5,52
2024.03.13,09:31,1202,1215,1200,1210.25,61
2024.03.13,09:32,1211,1212,1190,1198.75,48
""",
    "no header, compact date and time": """20240313,0930,1200,1205,1195,1201.5,52
20240313,0931,1202,1215,1200,1210.25,61
20240313,0932,1211,1212,1190,1198.75,48
""",
    "no header, semicolons": """20240313 093000;1200.0;1205.0;1195.0;1201.5;0
20240313 093100;1202.0;1215.0;1200.0;1210.25;0
20240313 093200;1211.0;1212.0;1190.0;1198.75;0
""",
    "no header, low and high first": """1710322320,1190,1212,1211,1198.75,4.8
1710322260,1200,1215,1202,1210.25,6.1
1710322200,1195,1205,1200,1201.5,5.2
""",
    "no header, close second": """1710322200000,1200,1201.5,1205,1195,5.2
1710322260000,1202,1210.25,1215,1200,6.1
1710322320000,1211,1198.75,1212,1190,4.8
""",
    "no header, close first": """1710322200,5.2,1201.5,1205,1195,1200
1710322260,0.1,1210.25,1215,1200,1202
1710322320,48.7,1198.75,1212,1190,1211
""",
    "no header, id first": """1500000001,1201.5,0.25,300.375,1710322200000,True,True
1500000002,1210.25,2.5,3025.625,1710322260000,False,True
1500000003,1198.75,0.01,11.9875,1710322320000,True,True
""",
    "no header, size before price": "1710322200,0.25,1201.5\n1710322260,12,1210.25\n"
                                    "1710322320,1.5,1198.75\n",
    "no header, last and quotes": """03/13/2024,09:30:00,1201.5,1201.25,1201.5,100
03/13/2024,09:31:00,1210.25,1210.25,1210.5,300
03/13/2024,09:32:00,1198.75,1198.5,1198.75,100
""",
}

QUOTES = {
    "ask first": "Gmt time,Ask,Bid,AskVolume,BidVolume\n{0},1.0873,1.0871,1.5,2\n"
                 "{1},1.0875,1.0874,3,1\n",
    "bars of both sides": "DateTime,BidOpen,BidClose,AskOpen,AskClose\n{0},1,1.0871,2,1.0873\n"
                          "{1},1,1.0874,2,1.0875\n",
    "an empty last": "<DATE>\t<BID>\t<ASK>\t<LAST>\n{0}\t1.0871\t1.0873\t0.0\n"
                     "{1}\t1.0874\t1.0875\t\n",
    "book levels": "ts,bid_px_00,ask_px_00,bid_sz_00,bid_px_01,ask_px_01\n{0},1.0871,1.0873,5,1,2\n"
                   "{1},1.0874,1.0875,7,1,2\n",
    "German": "Zeit;Geld;Brief\n{0};1,0871;1,0873\n{1};1,0874;1,0875\n",
    "no header": "EUR/USD,{0},1.0871,1.0873\nEUR/USD,{1},1.0874,1.0875\n",
    "no header, ask first": "{0},1.0873,1.0871,0\n{1},1.0875,1.0874,0\n",
}

SEVERAL = {
    "rows": "date,ticker,close\n{0},AAA,10.5\n{0},BBB,70\n{1},AAA,10.6\n{1},BBB,71\n",
    "blocks": "Name,Date,Close\nAAA,{0},10.5\nAAA,{1},10.6\nBBB,{0},70\nBBB,{1},71\n",
    "blocks, newest first": "sym,date,px\nAAA,{1},10.6\nAAA,{0},10.5\nBBB,{1},71\nBBB,{0},70\n",
    "rows, no header": "{0},AAA,10.5\n{0},BBB,70\n{1},AAA,10.6\n{1},BBB,71\n",
    "rows, unknown name": "date,xyz,close\n{0},AAA,10.5\n{0},BBB,70\n{1},AAA,10.6\n{1},BBB,71\n",
    "columns": "Date,AAA,BBB,CCC,\n{1},10.6,71,N/A,\n{0},10.5,70,N/A,\n",
    "columns of bars": "Date,AAA.Open,AAA.Close,BBB.Open,BBB.Close\n{0},1,10.5,2,70\n"
                       "{1},1,10.6,2,71\n",
    "columns with suffixes": "Date,Close_AAA,Close_BBB,Volume_AAA,Volume_BBB\n{0},10.5,70,1,2\n"
                             "{1},10.6,71,3,4\n",
    "fields above tickers": "Price,Close,Close,Open,Open\nTicker,AAA,BBB,AAA,BBB\nDate,,,,\n"
                            "{0},10.5,70,1,2\n{1},10.6,71,1,2\n",
    "merged tickers above fields": ",AAA,,BBB,\nDate,Open,Close,Open,Close\n{0},1,10.5,2,70\n"
                                   "{1},1,10.6,2,71\n",
    "each with its own dates": "AAA,,,BBB,\nDate,PX_LAST,,Date,PX_LAST\n{0},10.5,,{1},71\n"
                               "{1},10.6,,,\n,,,{0},70\n",
    "series codes under notes": "Title,A rate,B rate\nUnits,Index,Index\n"
                                "Publication date,15-Mar-2024,15-Mar-2024\nSeries ID,AAA,BBB\n"
                                "{0},10.5,70\n{1},10.6,71\n",
}


@pytest.mark.parametrize("kind", [*DAILY, *INTRADAY])
def test_closes(tmp_path, kind):
    text, times = (DAILY[kind], DAYS) if kind in DAILY else (INTRADAY[kind], MINUTES)
    assert read(tmp_path, text, "--strict").column("time", "price") == list(zip(times, CLOSES))


@pytest.mark.parametrize("kind", QUOTES)
def test_quotes(tmp_path, kind):
    text = QUOTES[kind].format("2024-03-13 09:30:00", "2024-03-13 09:31:00")
    assert read(tmp_path, text, "--strict").column("time", "bid", "ask") == [
        (MINUTES[0], 1.0871, 1.0873), (MINUTES[1], 1.0874, 1.0875)]


@pytest.mark.parametrize("kind", SEVERAL)
def test_several_symbols(tmp_path, kind):
    text = SEVERAL[kind].format("2024-03-12", "2024-03-13")
    assert sorted(read(tmp_path, text, "--strict").column("symbol", "time", "price")) == [
        ("AAA", DAYS[0], 10.5), ("AAA", DAYS[1], 10.6), ("BBB", DAYS[0], 70), ("BBB", DAYS[1], 71)]
    assert sorted(read(tmp_path, text, "--symbol", "BBB").column("symbol", "price")) == [
        ("BBB", 70), ("BBB", 71)]


def test_an_empty_side_of_a_quote_is_unchanged_where_that_is_the_rule(tmp_path):
    text = "time,bid,ask\n1700000000,1.5,1.7\n1700000001,1.6,\n1700000002,,1.8\n1700000003,1.7,\n"
    assert read(tmp_path, text).column("bid", "ask") == [
        (1.5, 1.7), (1.6, 1.7), (1.6, 1.8), (1.7, 1.8)]


def test_one_line_says_what_was_taken(tmp_path):
    [line] = read(tmp_path, DAILY["German portal"]).stderr.splitlines()
    for word in ['"Zuletzt"', '"Datum"', "day first", "decimal comma", "newest first", "UTC"]:
        assert word in line
