#include "proto/table/number.h"

#include "proto/base/array.h"
#include "proto/base/decimal.h"
#include "proto/base/utf8.h"

#include <glib.h>
#include <math.h>
#include <string.h>

enum { DIGITS_MAX = 80, WORD_SIZE = 24 };

static const char missing_words[] =
    ". .. ... - -- --- – — − : ? null none nil nan -nan na n/a n.a. n.a <na> #n/a #na #nv #n/d "
    "#n/b #n/v nd n/d n.d. n.v. k.a. nc \\n missing undefined $- $-- -%";
static const char currency_words[] = "kr kr. zl kc ft fr fr. sfr sfr. lei tl rs rs. rp rm r p gbp "
                                     "pts pkt pkt. руб руб. р. 円 元 원";

bool tv_is_missing(tv_span cell) {
    char word[WORD_SIZE];
    if (!cell.size || tv_span_take_prefix(&cell, "#N/A"))
        return true;
    if (tv_is_digit(cell.at[0]) || cell.size > WORD_SIZE / 2)
        return false;
    size_t kept = 0;
    tv_span_fold(cell, word, sizeof word);
    for (const char *c = word; *c; c++) /* accounting formats pad their dash: "$ -" */
        if (*c != ' ')
            word[kept++] = *c;
    word[kept] = '\0';
    return tv_word_in(word, missing_words);
}

static bool is_currency(tv_span text, bool code_allowed) {
    size_t capitals = 0, signs = 0, others = 0;
    for (tv_span rest = text; rest.size;) {
        uint32_t character = 0;
        const size_t size = tv_utf8_next(rest.at, rest.size, &character);
        if (character >= 'A' && character <= 'Z')
            capitals++;
        else if (size && g_unichar_type(character) == G_UNICODE_CURRENCY_SYMBOL)
            signs++;
        else
            others++;
        rest = tv_span_after(rest, size ? size : 1);
    }
    if (!others && signs == 1)
        return capitals <= 3;
    char word[WORD_SIZE];
    tv_span_fold(text, word, sizeof word);
    return code_allowed && ((!others && !signs && capitals >= 3 && capitals <= 4) ||
                            tv_word_in(word, currency_words));
}

/* A number without its sign, currency and percent sign. */
typedef struct {
    tv_span digits;
    unsigned minus, brackets;
    bool percent;
} bare_number;

static bool take_ornament(tv_span *text, bare_number *number, bool leading) {
    static const char *const minus_signs[] = {"-", "−", "–"};
    bool (*const takers[])(tv_span *, const char *) = {tv_span_take_prefix, tv_span_take_suffix};
    for (size_t end = 0; end < TV_COUNT(takers); end++) {
        for (size_t i = 0; i < TV_COUNT(minus_signs); i++)
            if (takers[end](text, minus_signs[i]))
                return ++number->minus;
        if (takers[end](text, leading ? "(" : ")"))
            return ++number->brackets;
        if (takers[end](text, "%"))
            return number->percent = true;
        if (leading && takers[end](text, "+"))
            return true;
    }
    return false;
}

/* DAX40 is a name, while CHF 40 and CHF40.50 are amounts. */
static bool read_ornaments(tv_span side, bare_number *number, bool leading) {
    if (!side.size)
        return true;
    const char beside = side.at[leading ? side.size - 1 : 0];
    const bool code_allowed = !g_ascii_isalpha(beside) || !tv_span_is_digits(number->digits);
    do
        side = tv_span_trim(side);
    while (take_ornament(&side, number, leading));
    return !side.size || is_currency(side, code_allowed);
}

static bool strip(tv_span cell, bare_number *number) {
    size_t first = 0, end = cell.size;
    while (first < end && !tv_is_digit(cell.at[first]))
        first++;
    while (end > first && !tv_is_digit(cell.at[end - 1]))
        end--;
    if (first == end)
        return false;
    if (first && (cell.at[first - 1] == '.' || cell.at[first - 1] == ',') &&
        (first == 1 || !g_ascii_isalpha(cell.at[first - 2])))
        first--;
    if (end + 1 == cell.size && cell.at[end] == '.')
        end++;
    *number = (bare_number){.digits = {cell.at + first, end - first}};
    return read_ornaments((tv_span){cell.at, first}, number, true) &&
           read_ornaments(tv_span_after(cell, end), number, false) &&
           (number->brackets == 0 ? number->minus <= 1 : number->brackets == 2 && !number->minus);
}

static bool take_group_mark(tv_span *text, char decimal) {
    static const char *const marks[] = {" ", "'", "’", "\u00a0", "\u202f", "\u2009"};
    if (tv_span_take_prefix(text, decimal == '.' ? "," : "."))
        return true;
    for (size_t i = 0; i < TV_COUNT(marks); i++)
        if (tv_span_take_prefix(text, marks[i]))
            return true;
    return false;
}

/* Copies the whole part without its group marks. Groups are of three, or as in India: 1,23,456. */
static bool copy_whole_part(tv_span *text, char decimal, char *plain, size_t *length) {
    for (size_t groups = 0;; groups++) {
        const size_t start = *length;
        for (; text->size && tv_is_digit(text->at[0]); *text = tv_span_after(*text, 1))
            plain[(*length)++] = text->at[0];
        const size_t size = *length - start;
        if (!take_group_mark(text, decimal))
            return groups == 0 || size == 3;
        const bool proper = groups ? size == 3 || (size == 2 && decimal == '.')
                                   : size >= 1 && size <= 3 && plain[0] != '0';
        if (!proper)
            return false;
    }
}

static bool read_digits(tv_span text, char decimal, double *value) {
    char plain[DIGITS_MAX];
    size_t length = 0;
    if (text.size > sizeof plain || !copy_whole_part(&text, decimal, plain, &length))
        return false;
    for (size_t i = 0; i < text.size; i++) {
        if (text.at[i] == '.' && decimal != '.')
            return false;
        plain[length++] = (char)(text.at[i] == decimal ? '.' : text.at[i]);
    }
    return tv_decimal_parse(plain, length, value);
}

bool tv_number_read(tv_span cell, char decimal, tv_number *number) {
    number->percent = false;
    if (decimal == '.' && tv_decimal_parse(cell.at, cell.size, &number->value))
        return true;
    bare_number bare;
    if (!strip(cell, &bare) || !read_digits(bare.digits, decimal, &number->value))
        return false;
    number->percent = bare.percent;
    if (bare.minus || bare.brackets)
        number->value = -number->value;
    return true;
}

bool tv_amount_read(tv_span cell, char decimal, double *value) {
    static const char multiples[] = "KMB";
    tv_number number = {0};
    double scale = 1;
    if (!tv_number_read(cell, decimal, &number)) {
        const char *multiple = cell.size ? strchr(multiples, cell.at[cell.size - 1]) : NULL;
        if (!multiple || !*multiple ||
            !tv_number_read((tv_span){cell.at, cell.size - 1}, decimal, &number))
            return false;
        scale = (double)tv_powers_of_ten[3 * (multiple - multiples + 1)];
    }
    *value = scale > 1 ? round(number.value * scale) : number.value;
    return true;
}

tv_decimal_mark tv_number_mark(tv_span cell) {
    bare_number bare;
    if (tv_span_is_digits(cell))
        return TV_MARK_NONE;
    if (!strip(cell, &bare))
        return TV_MARK_NOT_A_NUMBER;
    double value;
    const bool point = read_digits(bare.digits, '.', &value);
    const bool comma = read_digits(bare.digits, ',', &value);
    if (point != comma)
        return point ? TV_MARK_POINT : TV_MARK_COMMA;
    if (!point)
        return TV_MARK_NOT_A_NUMBER;
    if (memchr(bare.digits.at, '.', bare.digits.size))
        return TV_MARK_UNSURE_POINT;
    return memchr(bare.digits.at, ',', bare.digits.size) ? TV_MARK_UNSURE_COMMA : TV_MARK_NONE;
}
