#include "client/reader/table/row.h"

#include "client/reader/table/digit_dates.h"
#include "proto/table/event_words.h"
#include "proto/text/months.h"

#include <math.h>
#include <string.h>

enum { DAY_S = 86400, EXCEL_DAYS_TO_1970 = 25569, WORD_SIZE = 32 };
static const double EXCEL_DAYS_MAX = 130000, SEQ_MAX = 9e18;

/* A time is large, so its marks never leave a doubt: either reading will do. */
static bool read_any_number(tv_span cell, double *value) {
    tv_number number;
    if (!tv_number_read(cell, '.', &number) && !tv_number_read(cell, ',', &number))
        return false;
    *value = number.value;
    return isfinite(*value);
}

static bool read_unix(tv_span cell, tv_time_unit unit, int64_t *time_ns) {
    tv_decimal number;
    if (cell.size && tv_decimal_scan(cell.at, cell.size, &number) == cell.size)
        return tv_time_from_unix(&number, unit, time_ns);
    char text[TV_NUMBER_SIZE];
    double value;
    return read_any_number(cell, &value) &&
           tv_time_parse(text, tv_format_double(text, value), unit, time_ns);
}

static bool read_whole(tv_span cell, int limit, int *value) {
    double number;
    if (!read_any_number(cell, &number) || number < 0 || number > limit || number != floor(number))
        return false;
    *value = (int)number;
    return true;
}

/* A spreadsheet keeps about ten digits, so a time close to a whole second is that second. */
static tv_daytime clock_of_fraction(double of_day) {
    double seconds = round(of_day * DAY_S * 1e3) / 1e3;
    if (fabs(seconds - round(seconds)) < 0.05)
        seconds = round(seconds);
    return (tv_daytime){.second = (int32_t)seconds,
                        .fraction_ns = (uint32_t)round((seconds - floor(seconds)) * 1e9)};
}

static bool read_parts(const tv_time_layout *time, const tv_cells *cells, int64_t *days) {
    char word[WORD_SIZE];
    tv_span_fold(tv_cell(cells, time->month), word, sizeof word);
    int year, month = tv_month_named(word), day = 1;
    return read_whole(tv_cell(cells, time->column), 9999, &year) &&
           (month || read_whole(tv_cell(cells, time->month), 12, &month)) &&
           (time->day == TV_NO_COLUMN || read_whole(tv_cell(cells, time->day), 31, &day)) &&
           tv_days_from_date(year, month, day, days);
}

static bool read_date(const tv_row_parser *reader, tv_span cell, int last_year, int64_t *days,
                      tv_daytime *clock) {
    tv_date date;
    if (!tv_date_scan(cell, &date) || (date.lone_pair && reader->notation.order != TV_ORDER_YMD))
        return false;
    *clock = date.clock;
    return tv_date_days(&date, reader->notation.order, last_year, days);
}

static bool read_day(tv_row_parser *reader, const tv_cells *cells, tv_span cell, int64_t *days,
                     tv_daytime *clock) {
    tv_number serial;
    tv_date date;
    int period;
    switch (reader->layout.time.form) {
    case TV_TIME_DIGITS:
        return tv_digit_date_scan(cell, reader->layout.time.date_width, &date) &&
               tv_date_days(&date, reader->notation.order, reader->last_year, days);
    case TV_TIME_EXCEL:
        if ((!tv_number_read(cell, reader->notation.decimal == ',' ? ',' : '.', &serial) &&
             !read_any_number(cell, &serial.value)) ||
            !(serial.value >= 1 && serial.value <= EXCEL_DAYS_MAX))
            return read_date(reader, cell, reader->last_year, days, clock);
        *days = (int64_t)serial.value - EXCEL_DAYS_TO_1970;
        *clock = clock_of_fraction(serial.value - floor(serial.value));
        return true;
    case TV_TIME_PERIODS:
        return read_whole(cell, 999912, &period) &&
               (period > 9999 ? tv_days_from_date(period / 100, period % 100, 1, days)
                              : tv_days_from_date(period, 1, 1, days));
    case TV_TIME_PARTS:
        return read_parts(&reader->layout.time, cells, days);
    default:
        return read_date(reader, cell, reader->last_year, days, clock);
    }
}

static bool read_clock(const tv_time_layout *time, const tv_cells *cells, tv_daytime *clock) {
    const tv_span cell = tv_cell(cells, time->clock);
    double of_day;
    int hour, minute = 0, ms;
    switch (time->clock_form) {
    case TV_CLOCK_IN_DAYS:
        if (!read_any_number(cell, &of_day) || of_day < 0 || of_day > 1)
            return false;
        *clock = clock_of_fraction(of_day);
        return true;
    case TV_CLOCK_IN_MILLISECONDS:
        if (!read_whole(cell, DAY_S * 1000, &ms))
            return false;
        *clock = (tv_daytime){.second = ms / 1000, .fraction_ns = (uint32_t)(ms % 1000) * 1000000};
        return true;
    case TV_CLOCK_IN_HOURS:
        if (!read_whole(cell, 24, &hour) ||
            (time->minute != TV_NO_COLUMN &&
             !read_whole(tv_cell(cells, time->minute), 59, &minute)))
            return false;
        *clock = (tv_daytime){.second = hour * 3600 + minute * 60};
        return true;
    default:
        return tv_daytime_read(cell, time->clock_width, clock);
    }
}

static bool join(int64_t days, const tv_daytime *clock, int64_t *time_ns) {
    return tv_time_from_parts(days * DAY_S + clock->second - clock->offset_s, clock->fraction_ns,
                              time_ns);
}

/* A column of dates may hold the odd Unix time, and the other way round. */
static bool is_unix_among_dates(tv_span cell) {
    double value;
    tv_date date;
    return tv_decimal_parse(cell.at, cell.size, &value) && value > 3e8 &&
           !tv_date_scan(cell, &date) &&
           (cell.size == 10 || cell.size == 13 || memchr(cell.at, '.', cell.size));
}

bool tv_row_read_time(tv_row_parser *reader, const tv_cells *cells, const tv_series_columns *series,
                      tv_parsed_row *record) {
    const tv_time_layout *time = &reader->layout.time;
    const tv_choices *choices = &reader->context->choices;
    const tv_span cell = tv_cell(cells, series->time);
    int64_t *time_ns = &record->tick.time_ns, days;
    record->stamp = TV_STAMP_UTC;
    if (time->form == TV_TIME_UNIX && read_unix(cell, choices->time_unit, time_ns))
        return true;
    if (time->form == TV_TIME_ROWS)
        return tv_time_from_parts(reader->count * DAY_S, 0, time_ns);
    if (time->form == TV_TIME_ARRIVAL) {
        record->stamp = TV_STAMP_ARRIVAL;
        return tv_time_round(tv_stamp_now_ns(), time_ns);
    }
    tv_daytime clock = {0};
    if (!read_day(reader, cells, cell, &days, &clock))
        return time->clock == TV_NO_COLUMN && is_unix_among_dates(cell) &&
               read_unix(cell, choices->time_unit, time_ns);
    if (time->clock != TV_NO_COLUMN && !read_clock(time, cells, &clock))
        return false;
    int millisecond;
    if (time->millisecond != TV_NO_COLUMN && !clock.fraction_ns &&
        read_whole(tv_cell(cells, time->millisecond), 999, &millisecond))
        clock.fraction_ns = (uint32_t)millisecond * 1000000;
    if (time->midnights && !clock.second)
        clock = (tv_daytime){0};
    if (clock.zone != TV_ZONE_OFFSET)
        record->stamp = TV_STAMP_LOCAL;
    return (clock.zone != TV_ZONE_VAGUE || choices->zone) && join(days, &clock, time_ns);
}

static tv_read_status read_number(tv_row_parser *reader, tv_span cell, const char *problem,
                                  tv_number *number) {
    const char decimal = reader->notation.decimal == ',' ? ',' : '.';
    if (tv_number_read(cell, decimal, number) && isfinite(number->value))
        return TV_READ_TICK;
    return tv_is_missing(cell) ? TV_READ_MISSING
                               : tv_context_refuse(reader->context, problem, cell);
}

static tv_read_status read_value(tv_row_parser *reader, tv_span cell, const char *problem,
                                 double *value) {
    tv_number number = {0};
    const tv_read_status status = read_number(reader, cell, problem, &number);
    *value = number.value;
    return status;
}

static tv_read_status read_own_price(tv_row_parser *reader, const tv_cells *cells,
                                     const tv_series_columns *series, double *price) {
    const tv_read_status status =
        read_value(reader, tv_cell(cells, series->value), "the price is not a number", price);
    if (*price < 0 && reader->layout.signed_prices) {
        *price = -*price;
        reader->unsigned_prices++;
    }
    return status;
}

static tv_read_status read_quote(tv_row_parser *reader, const tv_cells *cells,
                                 const tv_series_columns *series, tv_tick *tick) {
    const tv_read_status bid = read_value(reader, tv_cell(cells, series->value),
                                          "the bid is not a number", &tick->quote.bid);
    const tv_read_status ask = read_value(reader, tv_cell(cells, series->ask),
                                          "the ask is not a number", &tick->quote.ask);
    if (bid == TV_READ_BAD || ask == TV_READ_BAD)
        return TV_READ_BAD;
    if (!reader->layout.sparse_quotes || (bid == TV_READ_MISSING && ask == TV_READ_MISSING))
        return bid == TV_READ_TICK ? ask : bid;
    tick->quote.bid = reader->bid = bid == TV_READ_TICK ? tick->quote.bid : reader->bid;
    tick->quote.ask = reader->ask = ask == TV_READ_TICK ? tick->quote.ask : reader->ask;
    return reader->bid != 0 && reader->ask != 0 ? TV_READ_TICK : TV_READ_MISSING;
}

/* A ticker's price is zero until the first trade, while its quote is good. */
static tv_read_status read_price(tv_row_parser *reader, const tv_cells *cells,
                                 const tv_series_columns *series, tv_tick *tick) {
    const tv_read_status status = read_own_price(reader, cells, series, &tick->price);
    if (status != TV_READ_TICK || (tick->price != 0 && tick->price < TV_PLACEHOLDER_MIN))
        return status;
    const tv_series_columns sides = {.value = reader->layout.bid, .ask = reader->layout.ask};
    tv_tick quote = {.time_ns = tick->time_ns, .kind = TV_TICK_QUOTE};
    if (read_quote(reader, cells, &sides, &quote) == TV_READ_TICK && quote.quote.bid > 0 &&
        quote.quote.ask >= quote.quote.bid)
        *tick = quote;
    return status;
}

/* NaN where the cell is empty, unreadable or a placeholder: the close is worth having alone. */
static inline double read_part(tv_row_parser *reader, const tv_cells *cells, size_t column) {
    const char settled = reader->notation.decimal;
    const char decimal = (char)(settled ? settled : reader->layout.likelier_decimal);
    const tv_span cell = tv_cell(cells, column);
    double value;
    const bool read =
        cell.size && ((decimal == '.' && tv_decimal_parse(cell.at, cell.size, &value)) ||
                      tv_amount_read(cell, decimal, &value));
    if (!read && cell.size && !tv_is_missing(cell) && !reader->unreadable_parts++)
        reader->unreadable_part = tv_span_excerpt(cell);
    return read && fabs(value) < TV_PLACEHOLDER_MIN ? value : (double)NAN;
}

/* As 4, 4:1 or 1/10. */
static double read_split(tv_row_parser *reader, const tv_cells *cells, size_t column) {
    const tv_span cell = tv_cell(cells, column);
    double ratio;
    const bool joined = memchr(cell.at, ':', cell.size) || memchr(cell.at, '/', cell.size);
    return joined && tv_split_ratio_read(cell, '.', &ratio) ? ratio
                                                            : read_part(reader, cells, column);
}

static tv_read_status read_bar(tv_row_parser *reader, const tv_cells *cells,
                               const tv_series_columns *series, tv_tick *tick) {
    const size_t *part = series->part;
    const tv_read_status status = read_own_price(reader, cells, series, &tick->bar.close);
    const double close = tick->bar.close;
    const double unadjusted = part[TV_PART_UNADJUSTED] == TV_NO_COLUMN
                                  ? close
                                  : read_part(reader, cells, part[TV_PART_UNADJUSTED]);
    double *const prices[] = {&tick->bar.open, &tick->bar.high, &tick->bar.low};
    for (size_t i = TV_PART_OPEN; i <= TV_PART_LOW; i++) {
        double price = read_part(reader, cells, part[i]);
        if (price == 0) /* how many vendors say that they have none */
            price = NAN;
        else if (unadjusted != close) /* in this order, a high that was the close still is */
            price = price / unadjusted * close;
        *prices[i] = isfinite(price) ? price : (double)NAN;
    }
    const double volume = read_part(reader, cells, part[TV_PART_VOLUME]);
    tick->bar.volume = volume >= 0 ? volume : (double)NAN;
    if (part[TV_PART_SPLIT] != TV_NO_COLUMN || part[TV_PART_DIVIDEND] != TV_NO_COLUMN)
        tv_bar_set_actions(tick, read_split(reader, cells, part[TV_PART_SPLIT]),
                           read_part(reader, cells, part[TV_PART_DIVIDEND]));
    return status;
}

static tv_read_status read_return(tv_row_parser *reader, const tv_cells *cells,
                                  const tv_series_columns *series, tv_tick *tick) {
    const tv_span cell = tv_cell(cells, series->value);
    tv_number number;
    const tv_read_status status = read_number(reader, cell, "the return is not a number", &number);
    if (status != TV_READ_TICK)
        return status;
    tv_return_unit unit = reader->layout.return_unit;
    if (number.percent)
        unit = unit >= TV_RETURN_SIMPLE ? TV_RETURN_SIMPLE_PERCENT : TV_RETURN_PERCENT;
    tick->change.log_return = tv_log_return(number.value, unit);
    if (!isfinite(tick->change.log_return))
        return tv_context_refuse(reader->context, "a simple return must be above -100%", cell);
    const tv_read_status dt = read_value(reader, tv_cell(cells, reader->layout.dt),
                                         "dt is not a number", &tick->change.dt_s);
    return dt == TV_READ_BAD ? dt : TV_READ_TICK;
}

static tv_read_status read_option(tv_row_parser *reader, const tv_cells *cells,
                                  const tv_series_columns *series, tv_tick *tick) {
    const tv_layout *layout = &reader->layout;
    const size_t columns[] = {series->value, layout->spot, layout->strike, layout->rate,
                              layout->yield};
    double yield = 0;
    double *const values[] = {&tick->option.price, &tick->option.spot, &tick->option.strike,
                              &tick->option.rate, &yield};
    for (size_t i = 0; i < sizeof columns / sizeof *columns; i++) {
        if (columns[i] == TV_NO_COLUMN)
            continue;
        const tv_span cell = tv_cell(cells, columns[i]);
        tv_number number;
        const tv_read_status status = read_number(
            reader, cell, "price, spot, strike, rate or yield is not a number", &number);
        if (status != TV_READ_TICK)
            return status;
        *values[i] = number.percent ? number.value / 100 : number.value;
    }
    tv_option_set_yield(tick, yield);
    const tv_span expiry = tv_cell(cells, layout->expiry), type = tv_cell(cells, layout->type);
    const int longest_life_years = 40;
    int64_t days;
    tv_daytime clock;
    if (!(read_date(reader, expiry, reader->last_year + longest_life_years, &days, &clock)
              ? join(days, &clock, &tick->option.expiry_ns)
              : read_unix(expiry, reader->context->choices.time_unit, &tick->option.expiry_ns)))
        return tv_context_refuse(reader->context, "the expiry is not a date", expiry);
    char word[WORD_SIZE];
    tv_span_fold(type, word, sizeof word);
    tick->option.is_call = tv_word_in(word, "call c");
    return tick->option.is_call || tv_word_in(word, "put p")
               ? TV_READ_TICK
               : tv_context_refuse(reader->context, "the type is neither call nor put", type);
}

static tv_read_status read_seq(tv_row_parser *reader, tv_span cell, tv_tick *tick) {
    tv_decimal number;
    if (tv_is_missing(cell))
        return TV_READ_TICK;
    double value;
    if (!tv_decimal_parse(cell.at, cell.size, &value) || value < 0 || value > SEQ_MAX ||
        value != floor(value))
        return tv_context_refuse(reader->context, "seq is not a whole number", cell);
    tv_decimal_scan(cell.at, cell.size, &number); /* a double would round a long one */
    tick->seq = number.exponent == 0 ? (int64_t)number.digits : (int64_t)value;
    tick->has_seq = true;
    return TV_READ_TICK;
}

static tv_read_status read_symbol(tv_row_parser *reader, const tv_cells *cells,
                                  tv_parsed_row *record, tv_error *error) {
    tv_span name = tv_cell(cells, reader->layout.symbol);
    const tv_span second = tv_cell(cells, reader->layout.subsymbol);
    char joined[2 * TV_SYMBOL_MAX];
    if (second.size && name.size + second.size >= sizeof joined)
        return tv_context_refuse(reader->context, "the symbol is too long", second);
    if (second.size) {
        memcpy(joined, name.at, name.size);
        joined[name.size] = ':';
        memcpy(joined + name.size + 1, second.at, second.size);
        name = (tv_span){joined, name.size + 1 + second.size};
    }
    return tv_context_name(reader->context, name, record, error);
}

static tv_read_status read_observation(tv_row_parser *reader, const tv_cells *cells,
                                       const tv_series_columns *series, tv_tick *tick) {
    switch (tick->kind) {
    case TV_TICK_PRICE:
        break;
    case TV_TICK_BAR:
        return read_bar(reader, cells, series, tick);
    case TV_TICK_QUOTE:
        return read_quote(reader, cells, series, tick);
    case TV_TICK_RETURN:
        return read_return(reader, cells, series, tick);
    case TV_TICK_OPTION:
        return read_option(reader, cells, series, tick);
    }
    return read_price(reader, cells, series, tick);
}

tv_read_status tv_row_read_values(tv_row_parser *reader, const tv_cells *cells,
                                  const tv_series_columns *series, tv_parsed_row *record,
                                  tv_error *error) {
    const tv_layout *layout = &reader->layout;
    tv_tick *tick = &record->tick;
    tick->kind = layout->kind;
    tv_read_status status = read_observation(reader, cells, series, tick);
    if (status == TV_READ_TICK && layout->seq != TV_NO_COLUMN)
        status = read_seq(reader, tv_cell(cells, layout->seq), tick);
    record->symbol = series->symbol;
    const tv_reader_options *text = &reader->context->choices.text;
    record->daily = layout->daily && !text->keep_repeats &&
                    !(text->as_recorded && tick->kind == TV_TICK_BAR && tick->bar.volume == 0);
    if (status == TV_READ_TICK && layout->symbol != TV_NO_COLUMN)
        status = read_symbol(reader, cells, record, error);
    return status;
}
