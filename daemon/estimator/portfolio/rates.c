#include "daemon/estimator/portfolio/rates.h"

#include "proto/base/array.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* What comes before, between and after the two codes. */
static const struct {
    const char *before, *between, *after;
    bool lower, of_dollar; /* the latter leaves out a first code of USD, and allows no other */
} spellings[] = {
    {"", "", "", false, false},  {"", "/", "", false, false},  {"", "", "=X", false, false},
    {"", "", "=X", false, true}, {"", "_", "", false, false},  {"", "-", "", false, false},
    {"", ".", "", false, false}, {"C:", "", "", false, false}, {"", "", "", true, false},
};
_Static_assert(TV_RATE_RANKS == 2 * TV_COUNT(spellings), "direct pairs, and then crosses");

/* A pair that is not fed is crossed through one of these. */
static const char *const pivots[] = {"USD", "EUR"};

static const char *const minors[][2] = {{"GBX", "GBP"}, {"ZAC", "ZAR"}, {"ILA", "ILS"}};

const char *tv_major_currency(const char *currency) {
    for (size_t i = 0; i < TV_COUNT(minors); i++)
        if (strcmp(currency, minors[i][0]) == 0)
            return minors[i][1];
    return currency;
}

static double in_major(const char *currency) {
    return tv_major_currency(currency) == currency ? 1 : 0.01;
}

static bool spell(char symbol[TV_SYMBOL_MAX + 1], size_t way, const char *base, const char *quote) {
    if (strcmp(base, quote) == 0 || (spellings[way].of_dollar && strcmp(base, "USD") != 0))
        return false;
    snprintf(symbol, TV_SYMBOL_MAX + 1, "%s%s%s%s%s", spellings[way].before,
             spellings[way].of_dollar ? "" : base, spellings[way].between, quote,
             spellings[way].after);
    for (char *at = symbol; spellings[way].lower && *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return true;
}

static bool is_foreign(const char *currency, const char *book) {
    return *currency && *book && strcmp(currency, TV_BOOK_CURRENCY) != 0 &&
           strcmp(tv_major_currency(currency), tv_major_currency(book)) != 0;
}

/* The symbol that the request names, or NULL. It is the price of one unit in the book's currency,
 * unless it is written 1/SYMBOL or spells the two the other way round. */
static const char *named(const tv_book_request *request, const char *currency, const char *book,
                         int *power) {
    for (const tv_named_rate *rate = request->rates; rate < request->rates + request->rate_count;
         rate++) {
        if (strcmp(tv_major_currency(rate->currency), currency) != 0)
            continue;
        const char *own = strcasestr(rate->symbol, currency),
                   *books = strcasestr(rate->symbol, book);
        const bool inverted = strncmp(rate->symbol, "1/", 2) == 0 && rate->symbol[2];
        const bool of_dollar = own == rate->symbol && strcmp(own + strlen(currency), "=X") == 0;
        *power = inverted || of_dollar || (own && books && books < own) ? -1 : 1;
        return rate->symbol + (inverted ? 2 : 0);
    }
    return NULL;
}

static bool offer_pair(size_t way, const char *a, const char *b, tv_symbol_offer *offer,
                       void *context) {
    char symbol[TV_SYMBOL_MAX + 1];
    return (!spell(symbol, way, a, b) || offer(context, symbol)) &&
           (!spell(symbol, way, b, a) || offer(context, symbol));
}

bool tv_rate_offer(const tv_book_request *request, const char *currency, const char *book,
                   size_t rank, tv_symbol_offer *offer, void *context) {
    if (!is_foreign(currency, book))
        return true;
    currency = tv_major_currency(currency);
    book = tv_major_currency(book);
    const char *symbol = named(request, currency, book, &(int){0});
    if (symbol)
        return offer(context, symbol);
    if (rank < TV_COUNT(spellings))
        return offer_pair(rank, currency, book, offer, context);
    for (size_t i = 0; i < TV_COUNT(pivots); i++)
        if (!offer_pair(rank - TV_COUNT(spellings), currency, pivots[i], offer, context) ||
            !offer_pair(rank - TV_COUNT(spellings), pivots[i], book, offer, context))
            return false;
    return true;
}

/* Of several that are fed, the one with the latest price. */
static bool find_leg(const tv_panel *panel, const char *from, const char *to, tv_rate *rate,
                     size_t leg) {
    const tv_member *best = NULL;
    for (size_t way = 0; way < TV_COUNT(spellings); way++)
        for (int power = 1; power >= -1; power -= 2) {
            char symbol[TV_SYMBOL_MAX + 1];
            const tv_member *member =
                spell(symbol, way, power > 0 ? from : to, power > 0 ? to : from)
                    ? tv_panel_find(panel, symbol)
                    : NULL;
            if (member && member->standing != TV_MEMBER_UNKNOWN &&
                (!best ||
                 (member->standing == TV_MEMBER_READY &&
                  (best->standing != TV_MEMBER_READY || member->time_ns > best->time_ns)))) {
                best = member;
                rate->power[leg] = power;
            }
        }
    rate->legs[leg] = best;
    return best;
}

bool tv_rate_find(const tv_panel *panel, const tv_book_request *request, const char *currency,
                  const char *book, tv_rate *rate, tv_error *error) {
    const bool is_named = *currency && strcmp(currency, TV_BOOK_CURRENCY) != 0;
    *rate = (tv_rate){.scale = is_named ? in_major(currency) / in_major(book) : 1};
    if (!is_foreign(currency, book))
        return true;
    currency = tv_major_currency(currency);
    book = tv_major_currency(book);
    const char *symbol = named(request, currency, book, &rate->power[0]);
    if (symbol ? (rate->legs[0] = tv_panel_find(panel, symbol)) != NULL
               : find_leg(panel, currency, book, rate, 0))
        return true;
    for (size_t i = 0; i < TV_COUNT(pivots) && !symbol; i++)
        if (find_leg(panel, currency, pivots[i], rate, 0) &&
            find_leg(panel, pivots[i], book, rate, 1))
            return true;
    return TV_FAIL(error, TV_ERR_NOT_FOUND,
                   "no rate turns %s into %s: feed the symbol %s%s or %s%s, or name yours, as in "
                   "--rate %s=SYMBOL",
                   currency, book, currency, book, book, currency, currency);
}
