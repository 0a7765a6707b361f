#include "proto/table/positions/columns.h"

#include "proto/base/array.h"

#include <string.h>

enum { NAME_SIZE = 64 };

/* Folded, with only their letters. Of two columns for one role, the earlier row wins. */
static const struct {
    tv_holding_role role;
    const char *names;
} known[] = {
    {TV_HOLDS_SYMBOL, "symbol symbols ticker tickers tickersymbol sym tradingsymbol symbole "
                      "simbolo symbolisin symbolcusip tickerisin securitysymbol stocksymbol "
                      "instrumentsymbol optionsymbol holdingticker"},
    {TV_HOLDS_SYMBOL, "instrument financialinstrument code ric contract pair coin stock"},
    {TV_HOLDS_SYMBOL, "security asset"},
    {TV_HOLDS_SYMBOL, "isin epic"},
    {TV_HOLDS_SYMBOL, "name id"},
    {TV_HOLDS_VALUE, "exposure netexposure notional notionalvalue"},
    {TV_HOLDS_VALUE, "marketvalue mktvalue mktval marketval currentvalue curval positionvalue mv "
                     "markvalue marktwert kurswert"},
    {TV_HOLDS_VALUE, "value values netvalue totalvalue money dollars wert valeur valor valore"},
    {TV_HOLDS_VALUE, "localvalue"},
    {TV_HOLDS_QUANTITY,
     "quantity quantities qty shares units contracts numberofshares sharesheld unitsheld "
     "sharesparvalue "
     "netqty netquantity stuck stuckzahl anzahl menge quantite cantidad quantita"},
    {TV_HOLDS_EITHER, "position positions pos size amount holding holdings balance lots"},
    {TV_HOLDS_SIDE, "side longshort direction ls buysell"},
    {TV_HOLDS_LONG, "long longqty longquantity longshares longposition qtylong quantitylong"},
    {TV_HOLDS_SHORT,
     "short shortqty shortquantity shortshares shortposition qtyshort quantityshort"},
    {TV_HOLDS_TERM, "term taxterm holdingterm holdingperiod"},
    {TV_HOLDS_AS_OF,
     "date asof asofdate reportdate positiondate valuationdate businessdate cobdate"},
    {TV_HOLDS_MULTIPLIER, "multiplier mult contractsize pointvalue contractmultiplier"},
    {TV_HOLDS_CURRENCY, "currency ccy currencyprimary wahrung devise"},
    {TV_HOLDS_PRICE_CURRENCY,
     "marketcurrency localcurrency pricecurrency tradingcurrency instrumentcurrency"},
    {TV_HOLDS_PRICE, "mark markprice premium optionprice"},
    {TV_HOLDS_PRICE, "price last lastprice close closing closeprice closingprice marketprice "
                     "currentprice shareprice kurs cours"},
    {TV_HOLDS_UNDERLYING, "underlying underlyingsymbol underlyingticker underlier root"},
    {TV_HOLDS_STRIKE, "strike strikeprice exerciseprice basispreis"},
    {TV_HOLDS_EXPIRY,
     "expiry expirydate expiration expirationdate expires expdate exp maturity maturitydate"},
    {TV_HOLDS_IMPLIED_VOL, "impliedvol impliedvolatility iv implvol impvol ivol"},
    {TV_HOLDS_DELTA, "delta"},
    {TV_HOLDS_RATE, "rate riskfreerate"},
    {TV_HOLDS_YIELD, "yield dividendyield divyield"},
    {TV_HOLDS_GROUP, "group"},
    {TV_HOLDS_GROUP, "desk strategy book"},
    {TV_HOLDS_GROUP, "sector"},
    {TV_HOLDS_COUPON, "coupon couponrate"},
    {TV_HOLDS_TRADE,
     "tradedate transactiondate transactiontype transaction settlementdate proceeds "
     "datetime exdate paydate xferprice orderid ordertype rundate activitydate"},
    {TV_HOLDS_TYPE, "type assetclass assetcategory assettype securitytype sectype instrumenttype "
                    "producttype investmenttype putcall callput optiontype right"},
};

/* These may stand beside a name, as in "Value (USD)". */
static const char one_currency[] =
    "usd eur gbp jpy chf cad aud cny hkd inr sek nok dkk nzd sgd usdt base";

typedef struct {
    char name[NAME_SIZE], currency[TV_CURRENCY_SIZE];
    bool in_percent;
} heading;

/* Leaves out what is in brackets, and words that only give the unit. */
static heading simplify(tv_span cell) {
    heading found = {0};
    char folded[NAME_SIZE];
    const size_t size = tv_span_fold(cell, folded, sizeof folded);
    char *end = found.name;
    bool bracketed = false;
    found.in_percent = strchr(folded, '%');
    for (size_t at = 0; at < size; at++) {
        char *word = folded + at;
        at += strspn(word, "abcdefghijklmnopqrstuvwxyz0123456789");
        const char mark = folded[at];
        folded[at] = '\0';
        const bool is_unit = tv_word_in(word, one_currency) &&
                             tv_currency_read(found.currency, word, strlen(word), NULL);
        /* A sum in thousands is no value in money. */
        if (tv_word_in(word, "000 000s k m mm mn thousands millions") ||
            (!is_unit && !bracketed && strcmp(word, "in") != 0))
            end = stpcpy(end, word);
        bracketed |= mark == '(' || mark == '[';
    }
    return found;
}

/* The count of rows if it has none. A share of the whole is no size. */
static size_t row_of(const heading *found) {
    for (size_t row = 0; row < TV_COUNT(known) && *found->name; row++)
        if (tv_word_in(found->name, known[row].names))
            return found->in_percent && known[row].role < TV_HOLDS_IMPLIED_VOL ? TV_COUNT(known)
                                                                               : row;
    return TV_COUNT(known);
}

bool tv_holding_columns_find(tv_holding_columns *columns, const tv_cells *header) {
    size_t rank[TV_HOLDS_KINDS];
    bool tied[TV_HOLDS_KINDS] = {0};
    size_t *of = columns->of;
    *columns = (tv_holding_columns){0};
    for (size_t role = 0; role < TV_HOLDS_KINDS; role++)
        rank[role] = of[role] = TV_NO_COLUMN;
    for (size_t column = 0; column < header->count; column++) {
        const heading found = simplify(header->cell[column]);
        const size_t row = row_of(&found);
        if (row == TV_COUNT(known))
            continue;
        const tv_holding_role role = known[row].role;
        if (role == TV_HOLDS_TYPE && columns->type_count < TV_TYPE_COLUMNS_MAX)
            columns->types[columns->type_count++] = column;
        /* Of two values, one that is converted is the better. */
        const size_t own = 2 * row + (role == TV_HOLDS_VALUE && !*found.currency);
        if (own > rank[role])
            continue;
        tied[role] = own == rank[role];
        if (tied[role])
            continue;
        rank[role] = own;
        of[role] = column;
        columns->in_percent[role] = found.in_percent;
        if (role == TV_HOLDS_VALUE) {
            columns->is_notional = tv_word_in("notional", known[row].names);
            memcpy(columns->value_currency, found.currency, TV_CURRENCY_SIZE);
        }
    }
    const bool has_value = of[TV_HOLDS_VALUE] != TV_NO_COLUMN;
    columns->rival = tied[has_value ? TV_HOLDS_VALUE : TV_HOLDS_QUANTITY];
    /* Beside a value and what makes it, an amount is a quantity. */
    if (has_value && of[TV_HOLDS_QUANTITY] == TV_NO_COLUMN &&
        (of[TV_HOLDS_PRICE] != TV_NO_COLUMN || of[TV_HOLDS_MULTIPLIER] != TV_NO_COLUMN))
        of[TV_HOLDS_QUANTITY] = of[TV_HOLDS_EITHER];
    if (of[TV_HOLDS_SYMBOL] == TV_NO_COLUMN)
        of[TV_HOLDS_SYMBOL] = of[TV_HOLDS_UNDERLYING];
    return of[TV_HOLDS_SYMBOL] != TV_NO_COLUMN &&
           (has_value || of[TV_HOLDS_QUANTITY] != TV_NO_COLUMN ||
            of[TV_HOLDS_EITHER] != TV_NO_COLUMN);
}
