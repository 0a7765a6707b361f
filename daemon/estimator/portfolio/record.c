/* A book's past: a row a trading day, and how its forecasts fared.
 *
 * The latest look at the book in a day stands for that day's close, once a later day has begun.
 * A forecast is held against the profit of the very positions that it was made for. */
#include "daemon/estimator/portfolio/state.h"

#include "daemon/estimator/base/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FORMAT = 1, DAYS_KEPT = 10000, CRC_SIZE = 4 };
/* One track for each horizon, and a last for the rows, which has only the 1% point over a day. */
enum { DAILY = TV_RISK_HORIZONS_MAX, TRACKS };
#define DAILY_P 0.01
/* Within the day, a look that comes later than this many horizons scores nothing. */
#define LATE_SHARE 1.25
enum { SUNDAY = 3, SATURDAY = 2 }; /* days since 1970, modulo 7 */

typedef struct {
    bool trusted;
    double quantile[TV_RISK_TAILS_MAX];
} claim;

typedef struct {
    tv_risk_horizon horizon;
    uint64_t tail_count;
    double p[TV_RISK_TAILS_MAX];
    tv_risk_record record;
    /* The forecast that is waiting, and its age in trading days at the last close. */
    tv_bytes mark;
    claim waiting;
    int64_t made_ns;
    uint64_t age;
    /* At the latest look: the waiting one's profit, and the forecast then. */
    double profit;
    claim latest;
} track;

struct tv_book_record {
    track tracks[TRACKS];
    tv_bytes days;  /* of tv_book_day, up to the last close */
    int64_t closed; /* the day of that */
    /* The latest look, if it has a mark. */
    tv_bytes mark;
    int64_t day, time_ns;
    uint64_t elapsed; /* trading days since the last close */
    double value;
};

tv_book_record *tv_book_record_create(void) {
    return calloc(1, sizeof(tv_book_record));
}

void tv_book_record_destroy(tv_book_record *record) {
    if (!record)
        return;
    for (size_t i = 0; i < TRACKS; i++)
        tv_bytes_free(&record->tracks[i].mark);
    tv_bytes_free(&record->days);
    tv_bytes_free(&record->mark);
    free(record);
}

bool tv_book_record_offer(const tv_book_record *record, bool (*offer)(void *, const char *),
                          void *context) {
    bool ok = tv_mark_offer(&record->mark, offer, context);
    for (size_t i = 0; ok && i < TRACKS; i++)
        ok = tv_mark_offer(&record->tracks[i].mark, offer, context);
    return ok;
}

static void score(const track *t, tv_risk_record *record) {
    if (!t->waiting.trusted || isnan(t->profit))
        return;
    record->scored++;
    for (size_t k = 0; k < t->tail_count; k++)
        record->breaches[k] +=
            t->p[k] < 0.5 ? t->profit < t->waiting.quantile[k] : t->profit > t->waiting.quantile[k];
}

static void renew(track *t, const tv_book_record *record) {
    tv_bytes_clear(&t->mark);
    tv_put_raw(&t->mark, record->mark.data, record->mark.size);
    t->waiting = t->latest;
    t->made_ns = record->time_ns;
    t->age = 0;
}

/* Where days were not seen, the profit is over more than the horizon, and scores nothing. */
static bool is_due(const track *t, const tv_book_record *record) {
    return t->horizon.days > 0 && t->age + record->elapsed == t->horizon.days;
}

/* A price that has only a date is a close, so it counts without waiting for the next day. */
static tv_risk_record record_of(const track *t, const tv_book_record *record, bool closed) {
    tv_risk_record counts = t->record;
    if (is_due(t, record) && (closed || record->time_ns % (TV_DAY_S * TV_NS_PER_S) == 0))
        score(t, &counts);
    return counts;
}

static tv_book_day latest_day(const tv_book_record *record, bool closed) {
    const track *daily = &record->tracks[DAILY];
    const double pnl = is_due(daily, record) ? daily->profit : NAN;
    return (tv_book_day){record->time_ns, record->value, pnl, daily->latest.quantile[0],
                         record_of(daily, record, closed).breaches[0]};
}

size_t tv_book_record_day_count(const tv_book_record *record) {
    return record->days.size / sizeof(tv_book_day) + (record->mark.size > 0);
}

tv_book_day tv_book_record_day(const tv_book_record *record, size_t index) {
    return index < record->days.size / sizeof(tv_book_day)
               ? ((const tv_book_day *)record->days.data)[index]
               : latest_day(record, false);
}

static void close_day(tv_book_record *record) {
    const tv_book_day day = latest_day(record, true);
    if (record->days.size >= DAYS_KEPT * sizeof day)
        memmove(record->days.data, record->days.data + sizeof day, record->days.size -= sizeof day);
    tv_put_raw(&record->days, &day, sizeof day);
    for (track *t = record->tracks; t < record->tracks + TRACKS; t++) {
        if (t->horizon.days == 0)
            continue;
        t->record = record_of(t, record, true);
        t->age += record->elapsed;
        if (t->age >= t->horizon.days || !t->mark.size)
            renew(t, record);
    }
    record->closed = record->day;
}

static int64_t weekday_of(int64_t day) {
    return day - 7 * tv_floor_div(day, 7);
}

static bool ticks_within_day(const tv_panel *panel) {
    for (size_t i = 0; i < panel->facts.count; i++)
        if (panel->returns[i].rings[TV_GRID_HOURS].count > 0)
            return true;
    return false;
}

static bool traded_on_saturday(const tv_panel *panel) {
    for (size_t i = 0; i < panel->facts.count; i++) {
        const tv_ring *days = &panel->returns[i].rings[TV_GRID_DAYS];
        if (days->count && weekday_of(days->kept_slot) == SATURDAY)
            return true;
    }
    return false;
}

/* Among daily closes, a Sunday is a day of its own only if every symbol has lately traded on one.
 */
static bool sunday_starts_monday(const tv_panel *panel) {
    enum { LATELY = 12 };
    for (size_t i = 0; i < panel->facts.count; i++) {
        tv_slot_return list[TV_RING_LIST_SIZE];
        const size_t count = tv_returns_list(&panel->returns[i], TV_GRID_DAYS, list);
        bool has_sunday = false;
        for (size_t k = 0; k < count && k < LATELY; k++)
            has_sunday |= weekday_of(list[k].slot) == SUNDAY;
        if (!has_sunday)
            return true;
    }
    return ticks_within_day(panel);
}

/* The UTC date. Among ticks within the day, midnight ends a day. */
static int64_t trading_day_of(const tv_panel *panel) {
    const int64_t day =
        tv_floor_div(panel->facts.time_ns - ticks_within_day(panel), TV_DAY_S * TV_NS_PER_S);
    return day +
           (weekday_of(day) == SUNDAY && !traded_on_saturday(panel) && sunday_starts_monday(panel));
}

/* The days after `closed` on which any of its symbols traded, counted up to 64. A Sunday that
 * follows no Saturday, and that is followed by Monday, is only Monday's start. A week with no
 * prices is a hole in the data, of unknown length. */
static uint64_t days_since(const tv_panel *panel, int64_t closed, int64_t today) {
    enum { REACH = 64, WEEK = 7 };
    if (today - closed > REACH)
        return UINT32_MAX;
    uint64_t traded = UINT64_C(1) << (today - closed - 1);
    for (size_t i = 0; i < panel->facts.count; i++) {
        tv_slot_return list[TV_RING_LIST_SIZE];
        const size_t count = tv_returns_list(&panel->returns[i], TV_GRID_DAYS, list);
        for (size_t k = 0; k < count && list[k].slot > closed; k++)
            traded |= list[k].slot <= today ? UINT64_C(1) << (list[k].slot - closed - 1) : 0;
    }
    for (int64_t day = closed + 2; day < today; day++)
        if (weekday_of(day) == SUNDAY && !(traded >> (day - closed - 2) & 1) &&
            sunday_starts_monday(panel))
            traded &= ~(UINT64_C(1) << (day - closed - 1));
    const uint64_t count = (uint64_t)__builtin_popcountll(traded);
    return count == 1 && today - closed >= WEEK ? UINT32_MAX : count;
}

/* A track starts again when its horizon or its points change. */
static void take_forecast(track *t, const tv_risk_forecast *forecast, bool trusted) {
    bool same = tv_risk_horizon_equals(&t->horizon, &forecast->horizon) &&
                t->tail_count == forecast->tail_count;
    for (size_t k = 0; k < forecast->tail_count; k++)
        same &= t->p[k] == forecast->tails[k].p;
    if (!same) {
        tv_bytes_free(&t->mark);
        *t =
            (track){.horizon = {.days = forecast->horizon.days, .open_s = forecast->horizon.open_s},
                    .tail_count = forecast->tail_count};
    }
    t->latest.trusted = trusted;
    for (size_t k = 0; k < forecast->tail_count; k++) {
        t->p[k] = forecast->tails[k].p;
        t->latest.quantile[k] = forecast->tails[k].quantile;
    }
}

static tv_risk_forecast daily_forecast(const tv_portfolio_risk *risk) {
    tv_risk_forecast daily = {.horizon.days = 1, .tail_count = 1, .tails = {{DAILY_P, NAN, NAN}}};
    for (const tv_risk_forecast *f = risk->forecasts; f < risk->forecasts + risk->forecast_count;
         f++)
        for (size_t k = 0; f->horizon.days == 1 && k < f->tail_count; k++)
            if (fabs(f->tails[k].p - DAILY_P) < 1e-9)
                daily.tails[0].quantile = f->tails[k].quantile;
    return daily;
}

static void follow_within_day(track *t, const tv_book_record *record) {
    const double waited_s =
        t->mark.size ? tv_seconds_between(t->made_ns, record->time_ns) : INFINITY;
    if (waited_s < t->horizon.open_s)
        return;
    if (waited_s <= LATE_SHARE * t->horizon.open_s)
        score(t, &t->record);
    renew(t, record);
}

static bool look(tv_book_record *record, const tv_book *book, int64_t day) {
    const tv_portfolio_risk *risk = &book->now.risk;
    const tv_panel *panel = book->now.valuation.panel;
    if (record->mark.size && day > record->day)
        close_day(record);
    record->day = day;
    record->time_ns = panel->facts.time_ns;
    record->elapsed = record->days.size ? days_since(panel, record->closed, day) : 0;
    record->value = risk->value;
    tv_book_mark(book, &record->mark);
    bool failed = record->mark.failed || record->days.failed;
    for (size_t i = 0; i < TRACKS; i++) {
        track *t = &record->tracks[i];
        const tv_risk_forecast forecast = i == DAILY                 ? daily_forecast(risk)
                                          : i < risk->forecast_count ? risk->forecasts[i]
                                                                     : (tv_risk_forecast){0};
        take_forecast(t, &forecast, book->now.trusted);
        t->profit = tv_book_profit(book, &t->mark);
        if (t->horizon.open_s > 0)
            follow_within_day(t, record);
        failed |= t->mark.failed;
    }
    return !failed;
}

void tv_book_record_show(const tv_book_record *record, tv_book *book) {
    tv_portfolio_risk *risk = &book->now.risk;
    for (tv_risk_forecast *f = risk->forecasts; f < risk->forecasts + risk->forecast_count; f++)
        for (const track *t = record->tracks; t < record->tracks + DAILY; t++)
            if (t->tail_count == f->tail_count &&
                tv_risk_horizon_equals(&t->horizon, &f->horizon)) {
                f->has_record = true;
                f->record = record_of(t, record, false);
            }
}

bool tv_book_record_add(tv_book_record *record, tv_book *book) {
    const int64_t day = trading_day_of(book->now.valuation.panel);
    /* The time goes back while a past is being fed again, or when a wild one is undone. */
    const bool is_past = record->days.size && day <= record->closed;
    if (!is_past && !look(record, book, day))
        return false;
    tv_book_record_show(record, book);
    return true;
}

/* One description of the saved form serves both ways: exactly one of the two is set. */
typedef struct {
    tv_bytes *out;
    tv_cursor *in;
} stream;

static void pass(const stream *s, void *value, size_t size) {
    const uint8_t *saved = s->in ? tv_get_raw(s->in, size) : NULL;
    if (s->out)
        tv_put_raw(s->out, value, size);
    else if (saved)
        memcpy(value, saved, size);
}
#define PASS(s, member) pass(s, &(member), sizeof(member))

static void pass_bytes(const stream *s, tv_bytes *bytes) {
    uint64_t size = bytes->size;
    PASS(s, size);
    const uint8_t *data = s->in ? tv_get_raw(s->in, size) : bytes->data;
    if (data)
        tv_put_raw(s->in ? bytes : s->out, data, size);
    if (s->in)
        s->in->failed |= bytes->failed;
}

static void pass_claim(const stream *s, claim *c) {
    uint8_t trusted = c->trusted;
    PASS(s, trusted);
    PASS(s, c->quantile);
    if (s->in)
        c->trusted = trusted;
}

static void pass_record(const stream *s, tv_book_record *record) {
    for (track *t = record->tracks; t < record->tracks + TRACKS; t++) {
        PASS(s, t->horizon.days);
        PASS(s, t->horizon.open_s);
        PASS(s, t->tail_count);
        PASS(s, t->p);
        PASS(s, t->record.scored);
        PASS(s, t->record.breaches);
        pass_bytes(s, &t->mark);
        pass_claim(s, &t->waiting);
        PASS(s, t->made_ns);
        PASS(s, t->age);
        PASS(s, t->profit);
        pass_claim(s, &t->latest);
        if (s->in)
            s->in->failed |= t->tail_count > TV_RISK_TAILS_MAX;
    }
    pass_bytes(s, &record->days);
    PASS(s, record->closed);
    pass_bytes(s, &record->mark);
    PASS(s, record->day);
    PASS(s, record->time_ns);
    PASS(s, record->elapsed);
    PASS(s, record->value);
}

void tv_book_record_save(const tv_book_record *record, tv_bytes *out) {
    _Static_assert(sizeof(tv_book_day) == 40 && TV_RISK_TAILS_MAX == 8 && TRACKS == 5,
                   "the saved form has these sizes");
    const size_t start = out->size;
    tv_put_u8(out, FORMAT);
    pass_record(&(stream){.out = out}, (tv_book_record *)record); /* only read */
    if (!out->failed)
        tv_put_u32(out, tv_crc32(out->data + start, out->size - start));
}

tv_book_record *tv_book_record_load(tv_cursor in, tv_error *error) {
    tv_book_record *record = tv_book_record_create();
    if (!record) {
        (void)TV_FAIL_MEMORY(error);
        return NULL;
    }
    in.failed = in.left <= CRC_SIZE ||
                tv_get_u32(&(tv_cursor){in.next + in.left - CRC_SIZE, CRC_SIZE, false}) !=
                    tv_crc32(in.next, in.left - CRC_SIZE);
    const bool is_newer = tv_get_u8(&in) != FORMAT && !in.failed;
    if (!is_newer)
        pass_record(&(stream){.in = &in}, record);
    if (!is_newer && !in.failed && in.left == CRC_SIZE &&
        record->days.size % sizeof(tv_book_day) == 0 &&
        (!record->days.size || (record->mark.size && record->closed < record->day)))
        return record;
    tv_error_set(error, is_newer ? TV_ERR_VERSION : TV_ERR_CORRUPT,
                 is_newer ? "a newer release wrote it" : "it is damaged");
    tv_book_record_destroy(record);
    return NULL;
}
