/* The exchanges that need no description. docs/feeds.md lists them for users. */
#include "client/reader/exchange/exchange.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

/* clang-format off */
#define BAR(open, high, low, close, volume)                                                        \
    " price=" close " bar.open=" open " bar.high=" high " bar.low=" low " bar.volume=" volume
#define NAMED_BAR BAR("open", "high", "low", "close", "volume")

/* A combined stream wraps each message in "data". A spot quote has no event name and no time. A
 * candle says when it changed, so its running close is a price of that moment. */
#define BINANCE(in)                                                                                \
    {in "e:aggTrade", "symbol=" in "s time=" in "T price=" in "p seq=" in "a", NULL},              \
    {in "e:trade", "symbol=" in "s time=" in "T price=" in "p seq=" in "t skip=" in "X!:MARKET|RPI", NULL}, \
    {in "e:bookTicker", "symbol=" in "s time=" in "T bid=" in "b ask=" in "a seq=" in "u", NULL},  \
    {in "e:kline", "symbol=" in "s time=" in "E price=" in "k.c", in "k.i"},                       \
    {in "e", NULL, NULL},                                                                          \
    {in "B " in "s", "symbol=" in "s bid=" in "b ask=" in "a seq=" in "u", NULL}

/* A stock's trade is skipped if its price is not that of its moment: it is an average, is derived,
 * contingent or out of sequence, settles on another day, or repeats an open or a close. Odd lots
 * and trades outside regular hours count. B is an average price, except on Nasdaq's tape C. */
#define ALPACA(channel) "{\"action\":\"subscribe\",\"" channel "\":[<\"{symbol}\">]}"
#define ALPACA_TRADE "symbol=S time=t price=p id=i skip=c.*:4|7|9|C|G|H|M|N|P|Q|R|U|V|W|Z"
#define POLYGON(channel) "{\"action\":\"subscribe\",\"params\":\"<" channel ".{symbol}>\"}"
#define POLYGON_SKIPS "skip=c.*:2|5|7|10|13|15|16|20|21|22|29|32|33|38|52|53"

#define HYPERLIQUID(channel)                                                                       \
    "{\"method\":\"subscribe\",\"subscription\":{\"type\":\"" channel "\",\"coin\":\"{symbol}\"}}"
#define COINBASE_TRADE "symbol=product_id price=price seq=trade_id"
#define COINBASE_ADVANCED(channel)                                                                 \
    "{\"type\":\"subscribe\",\"channel\":\"" channel "\",\"product_ids\":[<\"{symbol}\">]}\n"      \
    "{\"type\":\"subscribe\",\"channel\":\"heartbeats\"}" /* or a quiet link is closed */
#define DERIBIT(channel)                                                                           \
    "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"public/subscribe\","                               \
    "\"params\":{\"channels\":[<\"" channel "\">]}}"
#define GATE(channel)                                                                              \
    "{\"time\":{time},\"channel\":\"" channel "\",\"event\":\"subscribe\",\"payload\":[<\"{symbol}\">]}"
#define GATE_TRADE "each=result time=create_time_ms price=price seq=id"
#define KRAKEN_FUTURES_TRADE "symbol=product_id price=price seq=seq id=uid skip=type!:fill|liquidation"
#define KUCOIN(channel, market)                                                                    \
    "{\"id\":\"1\",\"action\":\"SUBSCRIBE\",\"channel\":\"" channel "\","                          \
    "\"tradeType\":\"" market "\",\"symbol\":\"{symbol}\"}"
#define KUCOIN_CLASSIC(topic)                                                                      \
    "{\"id\":\"1\",\"type\":\"subscribe\",\"topic\":\"" topic ":<{symbol}>\",\"response\":true}"
#define KUCOIN_PING "{\"id\":\"1\",\"op\":\"ping\"}"

/* Within an exchange, the first channel that fits counts. A ticker repeats the last trade's price,
 * however old, so it is taken for its quote. */
const tv_exchange_spec tv_exchanges[] = {
    /* Its messages are arrays of these. A bar, b, and its revision, u, have one length. */
    {"alpaca", "Alpaca", "stream.data.*alpaca.markets/*",
     .trades = ALPACA("trades"), .quotes = ALPACA("quotes"),
     .login = "{\"action\":\"auth\",\"key\":\"{key:APCA_API_KEY_ID}\",\"secret\":\"{key:APCA_API_SECRET_KEY}\"}",
     .signs = {[TV_SIGN_GREETING] = "T:success msg:connected", [TV_SIGN_LOGGED_IN] = "T:success msg:authenticated",
               [TV_SIGN_DENIED] = "T:error code:402|408|409"},
     .channels = {
         {"T:t S z:C", ALPACA_TRADE, NULL},
         {"T:t S", ALPACA_TRADE "|B", NULL},
         {"T:q S", "symbol=S time=t bid=bp ask=ap", NULL},
         {"T:b|u S", "symbol=S time=t" BAR("o", "h", "l", "c", "v"), "S"},
         {"T:c|x|d|s|l|i|o S", NULL, NULL}, {"0.T:t|q|b|u|c|x|d|s|l|i|o 0.S", NULL, NULL},
         {"T:success|error|subscription", NULL, NULL}, {"0.T:success|error|subscription", NULL, NULL}}},

    {"binance", "Binance", "*.binance.com/* *.binance.us/* *.binance.vision/* *.binancefuture.com/*",
     .trades = "{\"method\":\"SUBSCRIBE\",\"params\":[<\"{lower}@aggTrade\">],\"id\":1}",
     .quotes = "{\"method\":\"SUBSCRIBE\",\"params\":[<\"{lower}@bookTicker\">],\"id\":1}",
     .channels = {BINANCE("data."), BINANCE(""),
                  {"stream", NULL, NULL}, {"result", NULL, NULL}, {"0.e", NULL, NULL}}},

    {"bitmex", "BitMEX", "*.bitmex.com/*",
     .trades = "{\"op\":\"subscribe\",\"args\":[<\"trade:{symbol}\">]}",
     .quotes = "{\"op\":\"subscribe\",\"args\":[<\"quote:{symbol}\">]}",
     .symbols_per_message = 15, .snapshot = "action:partial", .refuses_singly = true,
     .warning = {"BitMEX announced that it would close on 23 September 2026, so expect no ticks", 0},
     .channels = {
         {"table:trade", "each=data time=timestamp price=price id=trdMatchID skip=trdType:Settlement", NULL},
         {"table:quote", "each=data time=timestamp bid=bidPrice ask=askPrice", NULL},
         {"table~tradeBin*", "each=data time=timestamp" NAMED_BAR, "table"},
         {"table", NULL, NULL}, {"info", NULL, NULL}, {"success", NULL, NULL}}},

    {"bitstamp", "Bitstamp", "*.bitstamp.net/*",
     .trades = "{\"event\":\"bts:subscribe\",\"data\":{\"channel\":\"live_trades_{lower}\"}}",
     .quotes = "{\"event\":\"bts:subscribe\",\"data\":{\"channel\":\"order_book_{lower}\"}}",
     .channels = {
         {"event:trade channel~live_trades_*",
          "each=data symbol=$.channel~live_trades_% time=microtimestamp price=price seq=id", NULL},
         {"event:data channel~order_book_*",
          "each=data symbol=$.channel~order_book_% time=microtimestamp bid=bids.0.0 ask=asks.0.0", NULL}}},

    /* It calls every message of trades a snapshot, so that word means nothing here. */
    {"bybit", "Bybit", "*.bybit.*/* *.bytick.com/*",
     .trades = "{\"op\":\"subscribe\",\"args\":[<\"publicTrade.{symbol}\">]}",
     .quotes = "{\"op\":\"subscribe\",\"args\":[<\"orderbook.1.{symbol}\">]}",
     .symbols_per_message = 10, .ping = "{\"op\":\"ping\"}",
     .channels = {
         {"topic~publicTrade.*", "each=data symbol=s time=T price=p id=i skip=BT:true", NULL},
         {"topic~trade.* data.0.trade_time_ms", "each=data time=trade_time_ms price=price id=trade_id", NULL},
         {"topic~orderbook.1.* type:snapshot", "each=data symbol=s time=$.ts bid=b.0.0 ask=a.0.0", NULL},
         {"topic~kline.*", "each=data symbol=$.topic~kline.*.% time=start" NAMED_BAR, "topic"},
         {"topic ts data", NULL, NULL}, {"topic timestamp_e6", NULL, NULL}, {"op conn_id", NULL, NULL}}},

    {"coinbase-advanced", "Coinbase", "advanced-trade-ws.coinbase.com/*",
     .trades = COINBASE_ADVANCED("market_trades"), .quotes = COINBASE_ADVANCED("ticker"),
     .snapshot = "events.0.type:snapshot",
     .channels = {
         {"channel:market_trades", "each=events.*.trades " COINBASE_TRADE, NULL},
         {"channel:ticker|ticker_batch events",
          "each=events.*.tickers symbol=product_id time=$.timestamp bid=best_bid ask=best_ask", NULL},
         {"channel:candles events", "each=events.*.candles symbol=product_id time=start" NAMED_BAR, "channel"}}},

    {"coinbase", "Coinbase", "*.coinbase.com/*",
     .trades = "{\"type\":\"subscribe\",\"product_ids\":[<\"{symbol}\">],\"channels\":[\"matches\",\"heartbeat\"]}",
     .quotes = "{\"type\":\"subscribe\",\"product_ids\":[<\"{symbol}\">],\"channels\":[\"ticker\",\"heartbeat\"]}",
     .snapshot = "type:last_match",
     .channels = {
         {"type:match|last_match", COINBASE_TRADE, NULL},
         {"type:ticker", "symbol=product_id bid=best_bid ask=best_ask seq=sequence", NULL},
         {"product_id", NULL, NULL}, {"type:subscriptions|status", NULL, NULL}}},

    /* Its unbatched channels, named raw, are only for those who have logged in. */
    {"deribit", "Deribit", "*.deribit.com/* deribit.com/*",
     .trades = DERIBIT("trades.{symbol}.100ms"), .quotes = DERIBIT("quote.{symbol}"),
     .channels = {
         {"params.channel~trades.*", "each=params.data symbol=instrument_name time=timestamp price=price "
          "seq=trade_seq skip=block_trade_id~* skip=combo_trade_id~*", NULL},
         {"params.channel~ticker.*", "each=params.data symbol=instrument_name time=timestamp "
          "bid=best_bid_price ask=best_ask_price", NULL},
         {"params.channel~quote.*", "each=params.data symbol=instrument_name time=timestamp "
          "bid=best_bid_price ask=best_ask_price", NULL},
         {"params.channel~chart.trades.*",
          "each=params.data symbol=$.params.channel~chart.trades.%.* time=tick" NAMED_BAR, "params.channel"},
         {"jsonrpc", NULL, NULL}}},

    {"gate-futures", "Gate", "fx-ws*.gateio.ws/*",
     .trades = GATE("futures.trades"), .quotes = GATE("futures.book_ticker"),
     .channels = {
         {"channel:futures.trades event:update", GATE_TRADE " symbol=contract skip=is_internal:true", NULL}}},

    {"gate", "Gate", "*.gateio.ws/*",
     .trades = GATE("spot.trades"), .quotes = GATE("spot.book_ticker"),
     .channels = {
         {"channel:spot.trades event:update", GATE_TRADE " symbol=currency_pair", NULL},
         {"channel~*.book_ticker event:update", "each=result symbol=s time=t bid=b ask=a seq=u", NULL},
         {"channel~*.candlesticks event:update result.n",
          "each=result symbol=n~*_% time=t" BAR("o", "h", "l", "c", "a"), "result.n"},
         {"channel~*.candlesticks event:update",
          "each=result symbol=n~*_% time=t" BAR("o", "h", "l", "c", "v"), "result.0.n"}}},

    /* A trade's tid is a hash, and tells no order. */
    {"hyperliquid", "Hyperliquid", "api.hyperliquid.xyz/* api.hyperliquid-testnet.xyz/*",
     .trades = HYPERLIQUID("trades"), .quotes = HYPERLIQUID("bbo"), .ping = "{\"method\":\"ping\"}",
     .signs = {[TV_SIGN_SUBSCRIBED] = "channel:subscriptionResponse"},
     .channels = {
         {"channel:trades data.0.coin", "each=data symbol=coin time=time price=px id=tid", NULL},
         {"channel:bbo data.coin", "each=data symbol=coin time=time bid=bbo.0.px ask=bbo.1.px", NULL},
         {"channel:candle data.s", "each=data symbol=s time=t" BAR("o", "h", "l", "c", "v"), "data.i"}}},

    {"kraken-futures", "Kraken Futures", "*futures.kraken.com/*",
     .trades = "{\"event\":\"subscribe\",\"feed\":\"trade\",\"product_ids\":[<\"{symbol}\">]}",
     .quotes = "{\"event\":\"subscribe\",\"feed\":\"ticker\",\"product_ids\":[<\"{symbol}\">]}",
     .snapshot = "feed:trade_snapshot",
     .channels = {
         {"feed:trade product_id", KRAKEN_FUTURES_TRADE, NULL},
         {"feed:trade_snapshot", "each=trades " KRAKEN_FUTURES_TRADE, NULL},
         {"feed:ticker product_id", "symbol=product_id bid=bid ask=ask", NULL},
         {"feed:heartbeat", NULL, NULL}}},

    {"kraken", "Kraken", "*.kraken.com/v2*",
     .trades = "{\"method\":\"subscribe\",\"params\":{\"channel\":\"trade\",\"symbol\":[<\"{symbol}\">],\"snapshot\":true}}",
     .quotes = "{\"method\":\"subscribe\",\"params\":{\"channel\":\"ticker\",\"symbol\":[<\"{symbol}\">],\"event_trigger\":\"bbo\"}}",
     .snapshot = "type:snapshot", .refuses_singly = true,
     .channels = {
         {"channel:trade", "each=data time=timestamp price=price seq=trade_id", NULL},
         {"channel:ticker", "each=data time=timestamp bid=bid ask=ask", NULL},
         {"channel:ohlc", "each=data time=interval_begin" NAMED_BAR, "data.0.interval"},
         {"channel", NULL, NULL}, {"method", NULL, NULL}}},

    /* A trade has no id here, so it is known by its volume. Candles are as Binance's. */
    {"kraken-v1", "Kraken", "*.kraken.com/*",
     .trades = "{\"event\":\"subscribe\",\"pair\":[<\"{symbol}\">],\"subscription\":{\"name\":\"trade\"}}",
     .quotes = "{\"event\":\"subscribe\",\"pair\":[<\"{symbol}\">],\"subscription\":{\"name\":\"spread\"}}",
     .refuses_singly = true,
     .channels = {
         {"-2:trade", "each=1 symbol=$.-1 price=0 time=2 id=1", NULL},
         {"-2:ticker", "symbol=-1 bid=1.b.0 ask=1.a.0", NULL},
         {"-2:spread", "symbol=-1 bid=1.0 ask=1.1 time=1.2", NULL},
         {"-2~ohlc-*", "symbol=-1 time=1.0 price=1.5", "-2"},
         {"-2~book-*", NULL, NULL}, {"event", NULL, NULL}}},

    {"kucoin-futures", "KuCoin", "x-push-futures.kucoin.com/*",
     .trades = KUCOIN("trade", "FUTURES"), .quotes = KUCOIN("ticker", "FUTURES"), .ping = KUCOIN_PING,
     .signs = {[TV_SIGN_GREETING] = "message:welcome"}},

    {"kucoin", "KuCoin", "x-push-spot.kucoin.com/*",
     .trades = KUCOIN("trade", "SPOT"), .quotes = KUCOIN("ticker", "SPOT"), .ping = KUCOIN_PING,
     .signs = {[TV_SIGN_GREETING] = "message:welcome"},
     .channels = {
         {"T~trade.* d", "each=d symbol=s time=M price=p id=ti", NULL},
         {"T~ticker.* d", "each=d symbol=s time=$.P bid=b ask=a", NULL},
         {"T~kline.* d", "each=d symbol=s time=O" BAR("o", "h", "l", "c", "v"), "d.i"},
         {"T P d", NULL, NULL}, {"message:welcome", NULL, NULL}, {"op:pong", NULL, NULL}}},

    /* Its URL carries a token, which the user gets from its REST interface. */
    {"kucoin-classic", "KuCoin", "ws-api*.kucoin.com/*",
     .trades = KUCOIN_CLASSIC("/market/match"), .quotes = KUCOIN_CLASSIC("/spotMarket/level1"),
     .ping = "{\"id\":\"1\",\"type\":\"ping\"}", .signs = {[TV_SIGN_GREETING] = "type:welcome"},
     .channels = {
         {"topic~/market/match:*", "each=data price=price id=tradeId", NULL},
         {"topic~/contractMarket/execution:*", "each=data time=ts price=price id=tradeId", NULL},
         {"topic:/market/ticker:all", "each=data symbol=$.subject bid=bestBid ask=bestAsk", NULL},
         {"topic~/market/ticker:*", "each=data symbol=$.topic~*:% bid=bestBid ask=bestAsk", NULL},
         {"topic~/spotMarket/level1:*", "each=data symbol=$.topic~*:% time=timestamp bid=bids.0 ask=asks.0", NULL},
         {"topic~/contractMarket/ticker*", "each=data time=ts bid=bestBidPrice ask=bestAskPrice", NULL},
         {"topic~/market/candles:*", "each=data time=candles.0"
          BAR("candles.1", "candles.3", "candles.4", "candles.2", "candles.5"), "topic"},
         {"topic subject", NULL, NULL}, {"type:welcome|ack|pong", NULL, NULL}}},

    {"okx", "OKX", "*.okx.com/*",
     .trades = "{\"op\":\"subscribe\",\"args\":[<{\"channel\":\"trades\",\"instId\":\"{symbol}\"}>]}",
     .quotes = "{\"op\":\"subscribe\",\"args\":[<{\"channel\":\"bbo-tbt\",\"instId\":\"{symbol}\"}>]}",
     .ping = "ping",
     .warning = {"OKX announced the end of port 8443 for 31 October 2026: take :8443 out of the URL", 8443},
     .channels = {
         {"arg.channel:trades|trades-all", "each=data symbol=instId time=ts price=px seq=tradeId", NULL},
         {"arg.channel:tickers", "each=data symbol=instId time=ts bid=bidPx ask=askPx", NULL},
         {"arg.channel:bbo-tbt|books5", "each=data symbol=$.arg.instId time=ts bid=bids.0.0 ask=asks.0.0", NULL},
         {"arg.channel~candle*", "each=data symbol=$.arg.instId time=0" BAR("1", "2", "3", "4", "5"), "arg.channel"},
         {"arg.channel", NULL, NULL}}},

    /* Now named Massive. Its messages are arrays of these. Other markets have other conditions. */
    {"polygon", "Polygon", "*.polygon.io/stocks* *.massive.com/stocks*",
     .trades = POLYGON("T"), .quotes = POLYGON("Q"),
     .login = "{\"action\":\"auth\",\"params\":\"{key:MASSIVE_API_KEY|POLYGON_API_KEY}\"}",
     .signs = {[TV_SIGN_GREETING] = "ev:status status:connected", [TV_SIGN_LOGGED_IN] = "ev:status status:auth_success",
               [TV_SIGN_DENIED] = "ev:status status:auth_failed"},
     .channels = {
         {"ev:T sym", "symbol=sym time=t price=p seq=q id=i " POLYGON_SKIPS, NULL},
         {"ev:Q sym", "symbol=sym time=t bid=bp ask=ap seq=q", NULL},
         {"ev:A|AM sym", "symbol=sym time=s" BAR("o", "h", "l", "c", "v"), "ev"},
         {"ev:status|LULD|NOI", NULL, NULL}, {"0.ev:status|LULD|NOI", NULL, NULL}}},
    {0},
};

const char *const tv_exchange_errors[] = {
    "error~*", /* Binance, BitMEX, Deribit, Gate, Kraken */
    "event:error|alert|bts:error|subscribed_failed", /* OKX, Kraken Futures, Bitstamp */
    "type:error",           /* Coinbase, KuCoin */
    "status:error",         /* Kraken, version 1 */
    "success:false",        /* Bybit */
    "result:false",         /* KuCoin */
    "code:0|1|2|3 msg~*",   /* Binance */
    "T:error",              /* Alpaca */
    "channel:error",        /* Hyperliquid */
    "ev:status status!:connected|auth_success|success", /* Polygon */
    NULL,
};

const char *const tv_exchange_notices[] = {
    "event:notice|bts:request_reconnect",       /* OKX, Bitstamp */
    "e:serverShutdown",                         /* Binance */
    "channel:status data.0.system!:online",     /* Kraken */
    "event:systemStatus status!:online",        /* Kraken, version 1 */
    "T:s S sm",                                 /* Alpaca: a halt, or its end */
    NULL,
};
/* clang-format on */

static bool fits_any(const char *globs, const char *place) {
    for (size_t length; (length = strcspn(globs, " ")); globs += length + (globs[length] == ' ')) {
        char glob[64];
        snprintf(glob, sizeof glob, "%.*s", (int)length, globs);
        if (fnmatch(glob, place, FNM_PATHNAME | FNM_LEADING_DIR) == 0)
            return true;
    }
    return false;
}

const tv_exchange_spec *tv_exchange_at(const char *host, const char *path) {
    char place[512];
    snprintf(place, sizeof place, "%s%s", host, path);
    for (const tv_exchange_spec *exchange = tv_exchanges; exchange->key; exchange++)
        if (fits_any(exchange->urls, place))
            return exchange;
    return NULL;
}
