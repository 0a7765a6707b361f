#include "client/reader/record/options.h"

#include "proto/base/array.h"
#include "proto/base/words.h"
#include "proto/symbol.h"

#include <math.h>
#include <string.h>

/* Sets `place` to the position from 1 of `value` among the '|'-separated `allowed`; 0 if NULL. */
static bool choose(const char *flag, const char *value, const char *allowed, size_t *place,
                   tv_error *error) {
    *place = 0;
    if (!value)
        return true;
    for (const char *at = allowed; *at; at += *at == '|') {
        const tv_span choice = {at, strcspn(at, "|")};
        ++*place;
        if (tv_span_equal(choice, tv_span_of(value)))
            return true;
        at += choice.size;
    }
    return TV_FAIL(error, TV_ERR_INVALID, "%s takes %s, not \"%s\"", flag, allowed,
                   tv_span_excerpt(tv_span_of(value)).text);
}

/* A mark is given as itself or by its name. */
static bool choose_mark(const char *flag, const char *value, const char *names, const char *marks,
                        char *mark, tv_error *error) {
    if (value && strcmp(value, "\\t") == 0)
        value = "tab";
    if (value && strlen(value) == 1 && strchr(marks, value[0])) {
        *mark = value[0];
        return true;
    }
    size_t place;
    if (!choose(flag, value, names, &place, error))
        return false;
    if (place)
        *mark = marks[place - 1];
    return true;
}

static bool parse_words(tv_choices *choices, tv_error *error) {
    const tv_reader_options *text = &choices->text;
    size_t order, unit, returns, direction, bars;
    if (!choose("--date-order", text->date_order, "dmy|mdy|ymd", &order, error) ||
        !choose("--time-unit", text->time_unit, "s|ms|us|ns|excel|auto", &unit, error) ||
        !choose("--return-unit", text->return_unit, "log|percent|simple|simple-percent", &returns,
                error) ||
        !choose("--bars", text->bars, "yes|no", &bars, error) ||
        !choose("--order", text->order, "oldest-first|newest-first", &direction, error))
        return false;
    choices->date_order = (tv_date_order)order;
    choices->time_unit = unit <= TV_UNIT_NS ? (tv_time_unit)unit : TV_UNIT_AUTO;
    choices->excel_days = unit == TV_UNIT_NS + 1;
    choices->return_unit = (tv_return_unit)returns;
    choices->bars = (tv_bars_choice)bars;
    choices->direction = (tv_direction)direction;
    return true;
}

static bool check_columns(const tv_reader_options *text, tv_error *error) {
    if (!text->bid_column != !text->ask_column)
        return TV_FAIL(error, TV_ERR_INVALID, "give both --bid-column and --ask-column");
    if (text->where && !strchr(text->where, '='))
        return TV_FAIL(error, TV_ERR_INVALID, "--where takes COLUMN=VALUE, as in SERIES=EQ");
    if (!!text->price_column + !!text->bid_column + !!text->return_column > 1)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "give only one of --price-column, --bid-column and --return-column");
    return true;
}

bool tv_choices_parse(tv_choices *choices, const tv_reader_options *options, tv_error *error) {
    *choices = (tv_choices){.text = *options, .header_line = -1};
    const char *fault =
        options->symbol ? tv_symbol_fault(options->symbol, strlen(options->symbol)) : NULL;
    if (fault)
        return TV_FAIL(error, TV_ERR_INVALID, "--symbol: %s", fault);
    if (options->timezone && !(choices->zone = tv_zone_find(options->timezone, error)))
        return false;
    uint64_t line;
    if (options->header_line) {
        if (!tv_parse_count(options->header_line, &line) || line > INT32_MAX)
            return TV_FAIL(error, TV_ERR_INVALID,
                           "--header-line takes a line number, or 0 for a table with no header");
        choices->header_line = (int64_t)line;
    }
    return choose_mark("--delimiter", options->delimiter, "comma|semicolon|tab|bar|space", ",;\t| ",
                       &choices->delimiter, error) &&
           choose_mark("--decimal", options->decimal, "point|comma", ".,", &choices->decimal,
                       error) &&
           parse_words(choices, error) && check_columns(options, error);
}

double tv_log_return(double value, tv_return_unit unit) {
    if (unit == TV_RETURN_PERCENT || unit == TV_RETURN_SIMPLE_PERCENT)
        value /= 100;
    return unit >= TV_RETURN_SIMPLE ? log1p(value) : value;
}
