#include "client/reader/text/names.h"

#include "client/reader/text/daytime.h"
#include "proto/base/array.h"
#include "proto/base/utf8.h"

#include <glib.h>
#include <string.h>

/* A name of more words than this is a description, and only its first two words count. */
enum { NAME_WORDS_MAX = 5, DESCRIPTION_WORDS = 2, WORD_SIZE = 48, TICKER_MAX = 48 };

/* Folded: in lower case, without accents. A word may be of several kinds. */
static const struct {
    uint32_t kind;
    const char *words;
} vocabulary[] = {
    {TV_WORD_DATE, "date dates datetime day datum fecha data dato dag dia jour giorno tag tarih "
                   "paiva pvm paivamaara period periode periodo month tradedate datadate "
                   "handelstag dtyyyymmdd yyyymmdd дата 日付 日期 날짜 ημερομηνια"},
    {TV_WORD_TIME, "time timestamp ts unix epoch unixtime mts zeit uhrzeit zeitstempel zeitpunkt "
                   "heure horodatage hora ora orario tijd tijdstip tid czas godzina cas saat aika "
                   "hour opentime время 時刻 时间"},
    {TV_WORD_ADJUSTED, "adj adjusted adjclose adjustedclose bereinigt bereinigter angepasst "
                       "ajuste ajustee ajustado ajustada aggiustata aggiustato rettificata "
                       "rettificato aangepast aangepaste justerad"},
    {TV_WORD_CLOSE, "close closing closeprice clsprc schluss schlusskurs schlusspreis schlussstand "
                    "cloture fermeture cierre chiusura fechamento fecho slot slotkoers sluiting "
                    "slutkurs stangning stangningskurs sluttkurs lukkekurs lukkepris zamkniecie "
                    "zamkniecia zaver kapanis paatos paatoskurssi закрытие закрытия 終値 收盘 "
                    "收盘价 종가 κλεισιμο"},
    {TV_WORD_LAST, "last lastprice latest ltp zuletzt letzter dernier ultimo ultima laatste "
                   "senaste senast siste sidste seneste ostatnio ostatni viimeisin simdi "
                   "последняя"},
    {TV_WORD_PRICE, "price prices px prc preis kurs prix cours precio cotizacion prezzo quotazione "
                    "preco cotacao prijs koers pris cena kurz fiyat hinta kurssi arfolyam pret "
                    "curs цена курс 价格 τιμη"},
    {TV_WORD_BID, "bid bidprice bestbid geld geldkurs achat compra denaro bied biedkoers kopkurs "
                  "kupno kupna"},
    {TV_WORD_ASK, "ask askprice bestask offer ofr brief briefkurs vente venta venda lettera laat "
                  "laatkoers saljkurs sprzedaz sprzedazy"},
    {TV_WORD_MID, "mid midpoint midprice middle mittelkurs settle settlement nav"},
    {TV_WORD_VALUE, "value rate level spot fixing wert valeur taux valor valore waarde varde "
                    "wartosc значение"},
    {TV_WORD_RETURN, "return returns ret logret logreturn logreturns rendite rendement "
                     "rendimiento rentabilidad rendimento retorno avkastning zwrot zwrotu "
                     "доходность"},
    {TV_WORD_CHANGE, "change chg chng veranderung variation variacion variazione variacao zmiana"},
    {TV_WORD_OPEN, "open opening eroffnung eroffn eroffnungskurs erster ouverture ouv apertura "
                   "abertura openingskoers oppning otwarcie otwarcia откр открытие"},
    {TV_WORD_EXTREME, "high low highest lowest max min maximum minimum hoch tief tageshoch "
                      "tagestief haut bas maximo minimo maxima minima massimo hoog laag hoogste "
                      "laagste hogst lagst najwyzszy najnizszy макс мин"},
    {TV_WORD_DERIVED, "prev previous prior prevclose preclose pre vortag veille anterior "
                      "precedente avg average vwap wap weighted strike sma ema ma lag"},
    {TV_WORD_AMOUNT, "volume vol volumen volumi volym wolumen umsatz stuecke stuck size sz siz qty "
                     "quantity amount count ct number trades transactions turnover shares cap "
                     "marketcap interest oi id seq sequence factor coefficient split splits "
                     "dividend dividends spread flag flags status tickvol decimals unit nominal "
                     "side объем"},
    {TV_WORD_TICKER, "symbol symbols sym ticker tickers tic symbole simbolo symbool тикер"},
    {TV_WORD_INSTRUMENT, "instrument instrumento strumento pair product isin wkn ric cusip permno "
                         "secid security asset stock coin code name wertpapier aktie titre titolo "
                         "activo ativo nom nombre nome naam nazwa company"},
    {TV_WORD_GROUP, "series serie key currency devise moneda wahrung valuta market contract "
                    "index"},
    {TV_WORD_SECONDARY, "local recv receive received arrival updated created end"},
    {TV_WORD_EXPIRY, "expiry expiration expire expires maturity delivery"},
    {TV_WORD_PERCENT, "percent percentage prozent"},
    {TV_WORD_PCT, "pct"},
    {TV_WORD_LOG, "log ln logret logreturn logreturns"},
    {TV_WORD_SIMPLE, "simple"},
    {TV_WORD_CURRENCY, "usd eur gbp jpy chf cad aud nzd cny hkd sek nok dkk pln inr brl rub usdt"},
    {TV_WORD_NEUTRAL, "of de du di del da in the trade traded best obs observation daily sale "
                      "official exchange event utc gmt ms us ns"},
};

static uint32_t kinds_of(tv_span spelled) {
    char word[WORD_SIZE];
    tv_span_fold(spelled, word, sizeof word);
    uint32_t kinds = tv_is_zone_word(word) ? TV_WORD_ZONE : 0;
    for (size_t i = 0; i < TV_COUNT(vocabulary); i++)
        if (tv_word_in(word, vocabulary[i].words))
            kinds |= vocabulary[i].kind;
    return tv_span_is_digits(spelled) ? TV_WORD_NEUTRAL : kinds;
}

typedef enum { GAP, DIGIT, LOWER, UPPER } letter_class;

static letter_class classify(tv_span text, size_t *size) {
    uint32_t character = 0;
    *size = tv_utf8_next(text.at, text.size, &character);
    *size += !*size;
    if (g_unichar_isdigit(character))
        return DIGIT;
    if (!g_unichar_isalpha(character) && !g_unichar_ismark(character))
        return GAP;
    return g_unichar_isupper(character) ? UPPER : LOWER;
}

/* Words end at gaps, between letters and digits, and at the humps of adjClose. */
static bool take_word(tv_span *text, tv_span *word) {
    letter_class previous = GAP;
    *word = (tv_span){text->at, 0};
    while (text->size) {
        size_t size;
        const letter_class class = classify(*text, &size);
        if (previous != GAP && class != previous && !(previous == UPPER && class == LOWER))
            break;
        *text = tv_span_after(*text, size);
        if (class == GAP)
            word->at = text->at;
        else
            word->size += size;
        previous = class;
    }
    return word->size > 0;
}

static tv_meaning role_of(uint32_t words) {
    static const struct {
        uint32_t kinds;
        tv_meaning role;
    } precedence[] = {
        {TV_WORD_TIME, TV_MEANS_TIME},
        {TV_WORD_AMOUNT, TV_MEANS_NO_PRICE},
        {TV_WORD_RETURN, TV_MEANS_RETURN},
        {TV_WORD_CHANGE, TV_MEANS_NO_PRICE},
        {TV_WORD_OPEN | TV_WORD_EXTREME | TV_WORD_DERIVED | TV_WORD_LOG, TV_MEANS_OTHER_PRICE},
        {TV_WORD_BID, TV_MEANS_BID},
        {TV_WORD_ASK, TV_MEANS_ASK},
        {TV_WORD_MID, TV_MEANS_MID},
        {TV_WORD_ADJUSTED, TV_MEANS_ADJUSTED},
        {TV_WORD_CLOSE, TV_MEANS_CLOSE},
        {TV_WORD_LAST, TV_MEANS_LAST},
        {TV_WORD_PRICE, TV_MEANS_PRICE},
        {TV_WORD_VALUE, TV_MEANS_VALUE},
        {TV_WORD_DATE, TV_MEANS_TIME},
        {TV_WORD_TICKER | TV_WORD_INSTRUMENT | TV_WORD_GROUP, TV_MEANS_SYMBOL},
    };
    /* A change is a return only when it is relative. */
    if ((words & TV_WORD_CHANGE) && (words & (TV_WORD_PERCENT | TV_WORD_PCT | TV_WORD_LOG)))
        words |= TV_WORD_RETURN;
    for (size_t i = 0; i < TV_COUNT(precedence); i++)
        if (words & precedence[i].kinds)
            return precedence[i].role;
    return TV_MEANS_UNKNOWN;
}

static void make_key(tv_span text, char key[TV_HEADING_KEY_SIZE]) {
    size_t length = 0;
    key[0] = '\0';
    for (tv_span word; take_word(&text, &word);)
        length += tv_span_fold(word, key + length, TV_HEADING_KEY_SIZE - length);
}

static size_t count_words(tv_span text) {
    size_t count = 0;
    for (tv_span word; take_word(&text, &word);)
        count += !tv_span_is_digits(word);
    return count;
}

static tv_span strip_punctuation(tv_span text) {
    static const char marks[] = " ._-:,'\"()[]<>";
    while (text.size && strchr(marks, text.at[0]))
        text = tv_span_after(text, 1);
    while (text.size && strchr(marks, text.at[text.size - 1]))
        text.size--;
    return text;
}

/* The last letter of mid_c or bid_h is a part of a bar. */
static uint32_t kinds_of_suffix(tv_span word) {
    if (word.size != 1)
        return 0;
    if (word.at[0] == 'c')
        return TV_WORD_CLOSE;
    return word.at[0] == 'o' || word.at[0] == 'h' || word.at[0] == 'l' ? TV_WORD_EXTREME : 0;
}

tv_heading tv_heading_read(tv_span text) {
    const uint32_t of_price = TV_WORD_ADJUSTED | TV_WORD_CLOSE | TV_WORD_LAST | TV_WORD_PRICE |
                              TV_WORD_BID | TV_WORD_ASK | TV_WORD_MID | TV_WORD_VALUE |
                              TV_WORD_RETURN | TV_WORD_LOG;
    tv_heading name = {.exact = true};
    make_key(text, name.key);
    const bool description = count_words(text) > NAME_WORDS_MAX;
    size_t first = 0, end = 0; /* of the words that name a price */
    tv_span rest = text, word;
    for (size_t i = 0; (!description || i < DESCRIPTION_WORDS) && take_word(&rest, &word); i++) {
        const uint32_t kinds = kinds_of(word) | (end && !rest.size ? kinds_of_suffix(word) : 0);
        name.words |= kinds;
        name.exact &= kinds != 0;
        if (kinds & of_price) {
            first = end ? first : (size_t)(word.at - text.at);
            end = text.size - rest.size;
        }
    }
    if (text.size && memchr(text.at, '%', text.size))
        name.words |= TV_WORD_PERCENT;
    name.role = description && !name.exact ? TV_MEANS_UNKNOWN : role_of(name.words);
    if (!end)
        return name;
    /* An index_price or a market_value is not the price itself. */
    name.exact &= name.role >= TV_MEANS_NO_PRICE || !(name.words & TV_WORD_GROUP);
    name.rest = strip_punctuation((tv_span){text.at, first});
    if (!name.rest.size)
        name.rest = strip_punctuation(tv_span_after(text, end));
    return name;
}

bool tv_looks_like_ticker(tv_span text) {
    static const char *const classes[] = {" Index", " Equity", " Curncy", " Comdty"};
    bool classed = false;
    for (size_t i = 0; i < TV_COUNT(classes); i++)
        classed |= tv_span_take_suffix(&text, classes[i]);
    bool named = false;
    for (size_t i = 0; i < text.size; i++) {
        const char c = text.at[i];
        if (g_ascii_isupper(c) || tv_is_digit(c))
            named = true;
        else if (!c || !(strchr("^=._-/:$&!", c) || (c == ' ' && classed)))
            return false;
    }
    return named && text.size <= TICKER_MAX;
}
