#include "client/reader/text/names.h"

#include "proto/base/array.h"
#include "proto/base/utf8.h"

#include <glib.h>
#include <string.h>

/* A name of more words than this is a description, and only its first two words count. */
enum { NAME_WORDS_MAX = 5, DESCRIPTION_WORDS = 2, TICKER_MAX = 48 };

typedef enum { SEPARATOR, DIGIT, LOWER, UPPER } letter_class;

static letter_class classify(tv_span text, size_t *size) {
    uint32_t character = 0;
    *size = tv_utf8_next(text.at, text.size, &character);
    *size += !*size;
    if (g_unichar_isdigit(character))
        return DIGIT;
    if (!g_unichar_isalpha(character) && !g_unichar_ismark(character))
        return SEPARATOR;
    return g_unichar_isupper(character) ? UPPER : LOWER;
}

/* Words end at separators, between letters and digits, and at the humps of adjClose. */
static bool take_word(tv_span *text, tv_span *word) {
    letter_class previous = SEPARATOR;
    *word = (tv_span){text->at, 0};
    while (text->size) {
        size_t size;
        const letter_class class = classify(*text, &size);
        if (previous != SEPARATOR && class != previous && !(previous == UPPER && class == LOWER))
            break;
        *text = tv_span_after(*text, size);
        if (class == SEPARATOR)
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
    static const char letters[] = "ohlc";
    static const uint32_t kinds[] = {TV_WORD_OPEN, TV_WORD_HIGH, TV_WORD_LOW, TV_WORD_CLOSE};
    const char *letter = word.size == 1 ? strchr(letters, word.at[0]) : NULL;
    return letter ? kinds[letter - letters] : 0;
}

/* bid_exchange says where the bid is, and not what. */
static uint32_t kinds_of_venue(tv_span word, tv_span rest, uint32_t before) {
    if (rest.size || !(before & (TV_WORD_BID | TV_WORD_ASK | TV_WORD_LAST)))
        return 0;
    char folded[TV_HEADING_KEY_SIZE];
    tv_span_fold(word, folded, sizeof folded);
    return tv_word_in(folded, "exchange exch venue market condition conditions") ? TV_WORD_AMOUNT
                                                                                 : 0;
}

/* In LOW.Close and MA.Volume the first word is a ticker, whatever else it could mean. */
static bool is_dotted_ticker(tv_span word, tv_span rest) {
    static const char *const parts[] = {".Open", ".High", ".Low", ".Close", ".Volume", ".Adjusted"};
    bool dotted = false;
    for (size_t i = 0; i < TV_COUNT(parts); i++)
        dotted |= tv_span_equal(rest, tv_span_of(parts[i]));
    return dotted && tv_looks_like_ticker(word) &&
           !tv_word_in(tv_span_excerpt(word).text, "ADJ PREV BID ASK MID");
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
        bool known = false;
        const uint32_t suffix = end && !rest.size ? kinds_of_suffix(word) : 0;
        const uint32_t kinds =
            is_dotted_ticker(word, rest)
                ? 0
                : tv_word_kinds(word, &known) | suffix | kinds_of_venue(word, rest, name.words);
        name.words |= kinds;
        name.exact &= known || suffix;
        if (!kinds || (tv_span_is_digits(word) && i > 0) || (kinds & TV_WORD_CURRENCY))
            name.stem = tv_span_hash(word, name.stem);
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

/* A name may be numbered, as "8. split coefficient" is, or hold the symbol, as AAPL.Dividends. */
tv_named_action tv_heading_action(const tv_heading *name, const tv_heading *price) {
    const char *key = name->key + strspn(name->key, "0123456789");
    const bool kin = price->rest.size && name->stem == price->stem;
    if (tv_word_in(key, "split splits stocksplits splitfactor splitcoefficient splitratio") ||
        (kin && strstr(key, "splits")))
        return TV_NAMES_SPLITS;
    return tv_word_in(key, "dividend dividends divcash dividendamount exdividend") ||
                   (kin && strstr(key, "dividends"))
               ? TV_NAMES_DIVIDENDS
               : TV_NO_ACTION;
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

bool tv_is_side(tv_span cell) {
    char word[TV_HEADING_KEY_SIZE];
    tv_span_fold(cell, word, sizeof word);
    return tv_word_in(word, "buy sell bid ask true false trade quote");
}
