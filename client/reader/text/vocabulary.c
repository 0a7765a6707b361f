#include "client/reader/text/vocabulary.h"

#include "proto/base/array.h"
#include "proto/text/daytime.h"

#include <glib.h>
#include <string.h>

enum { WORD_SIZE = 48, FIRST_GAPLESS = 0x3040 }; /* kana, then ideographs and hangul */

/* Folded: in lower case, without accents. A word may be of several kinds. */
static const struct {
    uint32_t kind;
    const char *words;
} vocabulary[] = {
    {TV_WORD_DATE, "date dates datetime day datum fecha data dato dag dia jour giorno tag tarih "
                   "paiva pvm paivamaara period periode periodo month tradedate datadate "
                   "handelstag dtyyyymmdd yyyymmdd дата 日付 日期 날짜 ημερομηνια"
                   " 年月日 일자 交易日"},
    {TV_WORD_TIME, "time timestamp ts unix epoch unixtime mts zeit uhrzeit zeitstempel zeitpunkt "
                   "heure horodatage hora ora orario tijd tijdstip tid czas godzina cas saat aika "
                   "hour opentime время 時刻 时间"
                   " 時間 日時 시간"},
    {TV_WORD_ADJUSTED, "adj adjusted adjustment adjclose adjustedclose bereinigt bereinigter "
                       "angepasst ajuste ajustee ajustado ajustada aggiustata aggiustato "
                       "rettificata rettificato aangepast aangepaste justerad"
                       " 調整後 复权 수정"},
    {TV_WORD_CLOSE, "close closing closeprice clsprc schluss schlusskurs schlusspreis schlussstand "
                    "cloture fermeture cierre chiusura fechamento fecho slot slotkoers sluiting "
                    "slutkurs stangning stangningskurs sluttkurs lukkekurs lukkepris zamkniecie "
                    "zamkniecia zaver kapanis paatos paatoskurssi закрытие закрытия 終値 收盘 "
                    "收盘价 종가 κλεισιμο"
                    " cls clsg 收盤"},
    {TV_WORD_LAST, "last lastprice latest ltp zuletzt letzter dernier ultimo ultima laatste "
                   "senaste senast siste sidste seneste ostatnio ostatni viimeisin simdi "
                   "последняя"
                   " 最新 現在値 현재가"},
    {TV_WORD_PRICE, "price prices px prc preis kurs prix cours precio cotizacion prezzo quotazione "
                    "preco cotacao prijs koers pris cena kurz fiyat hinta kurssi arfolyam pret "
                    "curs цена курс 价格 τιμη"
                    " pric 价 價 価格 가격 成交价"},
    {TV_WORD_BID,
     "bid bids bidprice bestbid geld geldkurs achat compra denaro bied biedkoers kopkurs "
     "kupno kupna"},
    {TV_WORD_ASK,
     "ask asks askprice bestask offer ofr brief briefkurs vente venta venda lettera laat "
     "laatkoers saljkurs sprzedaz sprzedazy"},
    {TV_WORD_MID, "mid midpoint midprice middle mittelkurs settle settlement sttlm nav"},
    {TV_WORD_VALUE, "value rate level spot fixing wert valeur taux valor valore waarde varde "
                    "wartosc значение"},
    {TV_WORD_RETURN, "return returns ret logret logreturn logreturns rendite rendement "
                     "rendimiento rentabilidad rendimento retorno avkastning zwrot zwrotu "
                     "доходность"},
    {TV_WORD_CHANGE, "change chg chng veranderung variation variacion variazione variacao zmiana"
                     " 涨跌 漲跌 前日比 대비 등락률"},
    {TV_WORD_OPEN, "open opening eroffnung eroffn eroffnungskurs erster ouverture ouv apertura "
                   "abertura openingskoers oppning otwarcie otwarcia откр открытие"
                   " openprice opn acilis открытия 始値 开盘 開盤 시가"},
    {TV_WORD_HIGH,
     "high highest highprice hgh max maximum hoch tageshoch hochst haut maximo "
     "maxima massimo hoog hoogste hogst najwyzszy yuksek макс максимум 高値 最高 최고 고가"},
    {TV_WORD_LOW, "low lowest lowprice lw min minimum tief tagestief tiefst bas minimo minima "
                  "laag laagste lagst najnizszy dusuk мин минимум 安値 最低 최저 저가"},
    {TV_WORD_AMOUNT | TV_WORD_VOLUME, "volume vol volumen volumi volym wolumen volumefrom tickvol "
                                      "stuecke stuck qty quantity shares tottrdqty hac "
                                      "объем 出来高 売買高 成交量 成交股數 거래량"},
    {TV_WORD_DERIVED, "prev previous prior prevclose preclose pre vortag veille anterior "
                      "precedente avg average vwap wap weighted strike sma ema ma lag"
                      " prvs yesterday 前 昨 均"},
    {TV_WORD_AMOUNT,
     "umsatz size sz siz amount count ct number trades transactions turnover cap caps "
     "marketcap volumes volumeto interest oi id seq sequence factor coefficient split splits "
     "dividend dividends "
     "spread flag flags status decimals unit nominal side 成交额 成交金额 成交金額 成交筆數 换手率 "
     "市值 持仓量 売買代金 거래대금"},
    {TV_WORD_TICKER, "symbol symbols sym ticker tickers tic symbole simbolo symbool тикер"
                     " tckr symb tradingsymbol 代码 代號 銘柄コート 종목코드"},
    {TV_WORD_INSTRUMENT, "instrument instrumento strumento pair product isin wkn ric cusip permno "
                         "secid security asset stock coin code name wertpapier aktie titre titolo "
                         "activo ativo nom nombre nome naam nazwa company"
                         " inst instrm 名称 股票 证券 證券"},
    {TV_WORD_GROUP, "series serie key currency devise moneda wahrung valuta market contract "
                    "index"
                    " srs"},
    {TV_WORD_SECONDARY, "local recv receive received arrival updated created end"},
    {TV_WORD_EXPIRY, "expiry expiration expire expires maturity delivery"},
    {TV_WORD_PERCENT, "percent percentage prozent"},
    {TV_WORD_PCT, "pct"},
    {TV_WORD_LOG, "log ln logret logreturn logreturns"},
    {TV_WORD_SIMPLE, "simple"},
    {TV_WORD_CURRENCY, "usd eur gbp jpy chf cad aud nzd cny hkd sek nok dkk pln inr brl rub usdt"},
    {TV_WORD_NEUTRAL, "of de du di del da in the trade traded best obs observation daily sale "
                      "official exchange event utc gmt ms us ns"
                      " plus テータ"},
};

static uint32_t look_up(const char *word) {
    uint32_t kinds = tv_is_zone_word(word) ? TV_WORD_ZONE : 0;
    for (size_t i = 0; i < TV_COUNT(vocabulary); i++)
        if (tv_word_in(word, vocabulary[i].words))
            kinds |= vocabulary[i].kind;
    return kinds;
}

/* Takes the longest known word from the start, or else one character. */
static uint32_t take_longest(const char **text) {
    char word[WORD_SIZE];
    g_strlcpy(word, *text, sizeof word);
    for (char *end = word + strlen(word); end > word; *(end = g_utf8_prev_char(end)) = '\0') {
        const uint32_t kinds = look_up(word);
        if (kinds) {
            *text += end - word;
            return kinds;
        }
    }
    *text = g_utf8_next_char(*text);
    return 0;
}

uint32_t tv_word_kinds(tv_span spelled, bool *known) {
    char word[WORD_SIZE];
    tv_span_fold(spelled, word, sizeof word);
    uint32_t kinds = tv_span_is_digits(spelled) ? TV_WORD_NEUTRAL : look_up(word);
    *known = kinds != 0;
    if (kinds || g_utf8_get_char(word) < FIRST_GAPLESS)
        return kinds;
    *known = true;
    for (const char *rest = word; *rest;) {
        const uint32_t part = take_longest(&rest);
        *known &= part != 0;
        kinds |= part;
    }
    return kinds;
}
