"""One market in the layouts of many vendors, brokers and exchanges, as tables."""
import pytest

from support.layouts import market, table, ticks_of
from support.reading import read

DAYS, MINUTES = market(), market(60)

# The header, a row, and the parts of a bar that it holds.
DAILY = {
    "Stooq": ("<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>",
              "AB.US,D,{t:%Y%m%d},000000,{o},{h},{l},{c},{v},0", "ohlcv"),
    "Tiingo": ("date,close,high,low,open,volume,adjClose,adjHigh,adjLow,adjOpen,adjVolume,divCash,"
               "splitFactor", "{t:%F},{c}1,9999,1,5,7,{c},{h},{l},{o},{v},0.0,1.0", "ohlcv"),
    "Barchart": ("Time,Open,High,Low,Last,Change,%Chg,Volume,Open Int",
                 "{t:%m/%d/%Y},{o},{h},{l},{c},1.5,+0.12%,{v},5000", "ohlcv"),
    "MarketWatch": ("Date,Open,High,Low,Close,Volume",
                    '{t:%m/%d/%Y},"{o:,}","{h:,}","{l:,}","{c:,}","{v:,}"', "ohlcv"),
    "Euronext": ('"Historical Data"\nNL0000000107\nDate;Open;High;Low;Last;Close;Number of Shares;'
                 "Number of Trades;Turnover;vwap", "{t:%d/%m/%Y};{o};{h};{l};{c};{c};{v};9;8;{o}",
                 "ohlcv"),
    "NSE history": ("Date ,series ,OPEN ,HIGH ,LOW ,PREV. CLOSE ,ltp ,close ,vwap ,52W H ,52W L ,"
                    "VOLUME ,VALUE ,No of trades",
                    "{t:%d-%b-%Y},EQ,{o},{h},{l},{o},{l},{c},{h},2000,900,{v},77,5", "ohlcv"),
    "NSE, new form": ("TradDt,BizDt,Sgmt,ISIN,TckrSymb,SctySrs,OpnPric,HghPric,LwPric,ClsPric,"
                      "LastPric,PrvsClsgPric,SttlmPric,TtlTradgVol",
                      "{t:%F},{t:%F},CM,INE1,AB,EQ,{o},{h},{l},{c},{l},{o},{c},{v}", "ohlcv"),
    "BSE": ("Date,Open Price,High Price,Low Price,Close Price,WAP,No.of Shares,No. of Trades,"
            "Spread High-Low,Spread Close-Open", "{t:%d-%B-%Y},{o},{h},{l},{c},{o},{v},5,3,1",
            "ohlcv"),
    "Moscow": ("history\n\nBOARDID;TRADEDATE;SECID;NUMTRADES;VALUE;OPEN;LOW;HIGH;LEGALCLOSEPRICE;"
               "WAPRICE;CLOSE;VOLUME", "TQBR;{t:%F};AB;5;99;{o};{l};{h};{c};{o};{c};{v}", "ohlcv"),
    "Tushare": ("ts_code,trade_date,open,high,low,close,pre_close,change,pct_chg,vol,amount",
                "000001.SZ,{t:%Y%m%d},{o},{h},{l},{c},{o},0.1,0.2,{v},55.5", "ohlcv"),
    "NetEase": ("日期,股票代码,名称,收盘价,最高价,最低价,开盘价,前收盘,涨跌额,涨跌幅,成交量,成交金额",
                "{t:%F},'600000,浦发银行,{c},{h},{l},{o},{o},0.1,0.2,{v},55", "ohlcv"),
    "Yahoo Japan": ("日付,始値,高値,安値,終値,出来高,調整後終値",
                    "{t:%Y年%m月%d日},{o},{h},{l},{c},{v},{c}", "ohlcv"),
    "CoinMarketCap": ("timeOpen;timeClose;timeHigh;timeLow;name;open;high;low;close;volume;"
                      "marketCap;timestamp", "{t:%F}T00:00:00.000Z;{t:%F}T23:59:59.999Z;"
                      "{t:%F}T03:00:00.000Z;{t:%F}T05:00:00.000Z;2781;{o};{h};{l};{c};{v};9;"
                      "{t:%F}T23:59:59.999Z", "ohlcv"),
    "CoinGecko": ("snapped_at,price,market_cap,total_volume", "{t:%F %T} UTC,{c},{v}000,{v}", "cv"),
    "CRSP": ("PERMNO,date,TICKER,BIDLO,ASKHI,PRC,VOL,RET,BID,ASK,SHROUT",
             "14593,{t:%Y%m%d},AB,{l},{h},{c},{v},0.01,{l},{h},99", "cv"),
    "Compustat": ("gvkey,iid,datadate,tic,cshtrd,prccd,prchd,prcld,prcod",
                  "001690,01,{t:%Y%m%d},AB,{v},{c},{h},{l},{o}", "ohlc"),
    "Bloomberg": ("Security,AB Equity\nPeriod,D\n\nDate,PX_OPEN,PX_HIGH,PX_LOW,PX_LAST,PX_VOLUME",
                  "{t:%m/%d/%Y},{o},{h},{l},{c},{v}", "ohlcv"),
    "Refinitiv": ("Exchange Date,Close,Net,%Chg,Open,Low,High,Volume",
                  "{t:%d-%b-%Y},{c},1.5,0.1%,{o},{l},{h},{v}", "ohlcv"),
    "futures with a settlement": ("Date,Open,High,Low,Last,Change,Settle,Volume,Previous Day Open "
                                  "Interest", "{t:%F},{o},{h},{l},{c},1,{c},{v},7", "ohlcv"),
    "ECB": ("KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,OBS_STATUS", "EXR.D.USD,D,USD,{t:%F},{c},A",
            "c"),
    "Nasdaq Nordic": ("sep=;\nDate;Bid;Ask;Opening price;High price;Low price;Closing price;"
                      "Average price;Total volume;Turnover;Trades",
                      "{t:%F};{l};{h};{o};{h};{l};{c};{o};{v};5;6", "ohlcv"),
}
INTRADAY = {
    "MetaTrader 4": ("", "{t:%Y.%m.%d},{t:%H:%M},{o},{h},{l},{c},{v}", "ohlcv"),
    "NinjaTrader": ("", "{t:%Y%m%d %H%M%S};{o};{h};{l};{c};{v}", "ohlcv"),
    "TradeStation": ('"Date","Time","Open","High","Low","Close","Up","Down"',
                     "{t:%m/%d/%Y},{t:%H:%M},{o},{h},{l},{c},5,6", "ohlc"),
    "Sierra Chart": ("Date, Time, Open, High, Low, Last, Volume, NumberOfTrades, BidVolume, "
                     "AskVolume", "{t:%Y/%m/%d}, {t:%T}, {o}, {h}, {l}, {c}, {v}, 5, 6, 7",
                     "ohlcv"),
    "TradingView": ("time,open,high,low,close,MA,Plot,Volume,Volume MA",
                    "{s},{o},{h},{l},{c},{o},NaN,{v},5", "ohlcv"),
    "Interactive Brokers": ("date,open,high,low,close,volume,average,barCount",
                            "{t:%Y%m%d  %T},{o},{h},{l},{c},-1,-1,-1", "ohlc"),
    "Polygon": ("ticker,volume,open,close,high,low,window_start,transactions",
                "AB,{v},{o},{c},{h},{l},{ms}000000,5", "ohlcv"),
    "Databento": ("ts_event,rtype,publisher_id,instrument_id,open,high,low,close,volume,symbol",
                  "{ms}000000,33,1,5482,{o},{h},{l},{c},{v},ESH4", "ohlcv"),
    "CryptoDataDownload": ("https://example.com\nunix,date,symbol,open,high,low,close,Volume BTC,"
                           "Volume USD", "{s},{t:%F %T},BTC/USD,{o},{h},{l},{c},{v},5", "ohlcv"),
    "Kraken": ("", "{s},{o},{h},{l},{c},{v},12", "ohlcv"),
    "OKX": ("instrument_name,open,high,low,close,vol,vol_ccy,vol_quote,open_time,confirm",
            "BTC-USDT,{o},{h},{l},{c},{v},5,6,{ms},1", "ohlcv"),
    "Gate": ("", "{s},{v},{c},{h},{l},{o}", "ohlc"),
    "Binance trades": ("agg_trade_id,price,quantity,first_trade_id,last_trade_id,transact_time,"
                       "is_buyer_maker", "19{i:08},{c},0.5,31{i:08},31{i:08},{ms},true", ""),
    "Bybit trades": ("timestamp,symbol,side,size,price,tickDirection,trdMatchID,grossValue",
                     "{s}.0,BTCUSD,Buy,{v},{c},PlusTick,a{i},1e+08", ""),
    "OKX trades": ("instrument_name,trade_id,side,price,size,created_time",
                   "BTC-USDT,4{i:08},buy,{c},{v},{ms}", ""),
    "Bitstamp trades": ("date,tid,price,amount,type", "{s},3{i:08},{c},0.5,0", ""),
    "Finam trades": ("<TICKER>,<PER>,<DATE>,<TIME>,<LAST>,<VOL>,<ID>,<OPER>",
                     "AB,0,{t:%Y%m%d},{t:%H%M%S},{c},{v},9{i:08},B", ""),
    "TAQ trades": ("DATE,TIME_M,EX,SYM_ROOT,TR_SCOND,SIZE,PRICE,TR_CORR",
                   "{t:%Y%m%d},{t:%T}.000,T,AB,@,{v},{c},00", ""),
    "IQFeed trades": ("", "{t:%F %T},{c},{v},{l},{h}", ""),
    "ThetaData trades": ("ms_of_day,sequence,size,exchange,price,date",
                         "{ms_of_day},{i},{v},5,{c},{t:%Y%m%d}", ""),
    "Upbit trades": ("market,timestamp,trade_price,trade_volume,prev_closing_price,ask_bid,"
                     "sequential_id", "KRW-BTC,{ms},{c},0.5,1190,ASK,{ms}0", ""),
}


@pytest.mark.parametrize("vendor", [*DAILY, *INTRADAY])
def test_layout(tmp_path, vendor):
    (header, row, parts), bars = (DAILY[vendor], DAYS) if vendor in DAILY else (
        INTRADAY[vendor], MINUTES)
    for rows in (bars, bars[::-1]):
        reading = read(tmp_path, table(header, row, rows), "--strict",
                       *["--date-order", "mdy"] * (vendor == "TradeStation"))
        assert reading.column("time", "price", "bar") == ticks_of(bars, parts)
