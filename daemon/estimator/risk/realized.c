#include "daemon/estimator/risk/realized.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"
#include "proto/times.h"

#include <math.h>
#include <string.h>

/* A move that is reversed within about half of this counts for little. Prices this far apart give
 * plain squared returns. */
#define REVERSAL_S 600.0
#define OWED_ERRORS_MAX 10.0 /* so that a noise that was overrated cannot hide later moves */
#define SLOT_S ((double)TV_DAY_S / TV_REALIZED_SLOTS)
#define KEPT_MAX 1e36 /* within a float */
#define PASSED_DAYS_MAX 1e6

void tv_realized_start(tv_realized *r, double level) {
    r->started = true;
    r->level = level;
    r->uncounted = r->owed = r->doubted = 0;
}

static void keep(float *sum, double variance) {
    *sum = (float)tv_lesser(*sum + variance, KEPT_MAX);
}

static void pass_days(tv_realized *r, uint64_t count) {
    const size_t passed = count < TV_COUNT(r->days) ? count : TV_COUNT(r->days);
    memmove(r->days + passed, r->days, sizeof r->days - passed * sizeof *r->days);
    memset(r->days, 0, passed * sizeof *r->days);
    r->today_open_s = 0;
}

/* A close after a hole speaks for each of its days alike. One in doubt is counted on its own day,
 * but joins the total only when the next has borne it out. */
static void add_close(tv_realized *r, const tv_realized_step *step) {
    const double move = step->level - r->level - r->doubted;
    const double days = tv_within(round(step->trading_s / TV_DAY_S), 1, PASSED_DAYS_MAX);
    pass_days(r, (uint64_t)days);
    for (size_t i = 0; i < (size_t)days && i < TV_COUNT(r->days); i++)
        keep(&r->days[i], move * move / days);
    r->age_days += days;
    r->paced_days += days;
    r->last = step->is_doubted ? 0 : r->doubted * r->doubted + move * move;
    r->doubted = step->is_doubted ? step->level - r->level : 0;
    r->level = step->is_doubted ? r->level : step->level;
}

void tv_realized_take_back(tv_realized *r) {
    if (r->doubted != 0)
        r->days[0] = 0;
    r->doubted = 0;
}

static void pass_slots(tv_realized *r, const tv_realized_step *step) {
    const int64_t day_ns = TV_DAY_S * TV_NS_PER_S;
    const int64_t slot_ns = day_ns / TV_REALIZED_SLOTS;
    const int64_t of_day_ns = (step->time.time_ns % day_ns + day_ns - 1) % day_ns;
    const double along = (double)(of_day_ns % slot_ns + 1) / (double)slot_ns;
    const double slots = r->paced_days > 0 ? step->trading_s / SLOT_S + r->along - along : 0;
    const uint64_t passed = (uint64_t)tv_within(slots + 0.5, 0, PASSED_DAYS_MAX);
    if (r->paced_days == 0)
        r->slot = (uint64_t)(of_day_ns / slot_ns);
    for (uint64_t i = 1; i <= passed && i <= TV_REALIZED_SLOTS; i++) {
        float *slot = &r->slots[(r->slot + i) % TV_REALIZED_SLOTS];
        r->leaving = passed <= TV_REALIZED_SLOTS ? *slot : 0;
        *slot = 0;
    }
    r->slot += passed;
    if (r->slot >= TV_REALIZED_SLOTS)
        pass_days(r, r->slot / TV_REALIZED_SLOTS);
    r->slot %= TV_REALIZED_SLOTS;
    r->along = along;
    r->today_open_s += step->time.open_s;
    r->age_days += step->trading_s / TV_DAY_S;
    r->paced_days += step->trading_s / TV_DAY_S;
}

/* A realised kernel with weights that decay, in the form that is never negative: moves add up in
 * `uncounted`, and the square that this loses as it decays is counted. */
static void add_move(tv_realized *r, const tv_realized_step *step) {
    const bool has_closure = tv_stretch_has_closure(&step->time);
    const double left =
        has_closure || step->jumped ? 0 : tv_greater(1 - step->time.open_s / REVERSAL_S, 0);
    const double kept = left * left, move = r->uncounted + (step->level - r->level);
    const double counted = (1 - kept) * ((1 + kept) * move * move - 2 * step->error_variance);
    r->last = tv_greater(counted - r->owed, 0);
    r->owed = tv_within(r->owed - counted, 0, OWED_ERRORS_MAX * step->error_variance);
    r->uncounted = kept * move;
    r->level = step->level;
    r->doubted = 0;
    pass_slots(r, step);
    /* A night lies in the slot before the open, so that it has left when the next one comes. */
    const bool is_night = has_closure && step->trading_s > 2 * SLOT_S;
    keep(&r->slots[(r->slot + TV_REALIZED_SLOTS - is_night) % TV_REALIZED_SLOTS], r->last);
    keep(&r->days[0], r->last);
}

void tv_realized_add(tv_realized *r, const tv_realized_step *step) {
    if (!r->started)
        tv_realized_start(r, step->level);
    if (r->daily != step->time.daily) {
        if (r->daily)
            pass_days(r, 1);
        memset(r->slots, 0, sizeof r->slots);
        r->paced_days = r->uncounted = r->leaving = 0;
        r->daily = step->time.daily;
    }
    if (r->daily)
        add_close(r, step);
    else
        add_move(r, step);
    const double before = r->total;
    r->total += r->last;
    r->last = r->total - before; /* so that a span of one update shows the same figure */
}

double tv_realized_day(const tv_realized *r) {
    if (r->paced_days < 1)
        return NAN;
    if (r->daily)
        return r->days[0];
    double sum = (1 - r->along) * r->leaving;
    for (size_t i = 0; i < TV_REALIZED_SLOTS; i++)
        sum += r->slots[i];
    return sum;
}

/* The oldest day counts for as much as today still lacks. */
double tv_realized_month(const tv_realized *r, double day_open_s) {
    if (r->age_days < TV_REALIZED_DAYS)
        return NAN;
    double sum =
        r->daily ? 0 : tv_greater(1 - r->today_open_s / day_open_s, 0) * r->days[TV_REALIZED_DAYS];
    for (size_t i = 0; i < TV_REALIZED_DAYS; i++)
        sum += r->days[i];
    return sum / TV_REALIZED_DAYS;
}

void tv_realized_prepend(tv_realized *live, const tv_realized *past, bool shares_a_day) {
    const double today = live->daily ? 1 : ((double)live->slot + live->along) / TV_REALIZED_SLOTS;
    const double begun = live->age_days > 0 ? ceil(live->age_days - today) + 1 : 0;
    const size_t first = (size_t)tv_within(begun - shares_a_day, 0, TV_REALIZED_DAYS + 1);
    for (size_t i = first; i < TV_COUNT(live->days); i++)
        keep(&live->days[i], past->days[i - first]);
    live->age_days += past->age_days;
}

#define TV_SAVED tv_realized
static const tv_field fields[] = {
    TV_FLAG(started),
    TV_FLAG(daily),
    TV_WITHIN(level, TV_MOVE_MAX),
    TV_WITHIN(uncounted, 1e50),
    TV_UP_TO(owed, OWED_ERRORS_MAX *TV_VARIANCE_MAX),
    TV_WITHIN(doubted, 2 * TV_MOVE_MAX),
    TV_UP_TO(total, TV_VARIANCE_MAX),
    TV_UP_TO(last, TV_VARIANCE_MAX),
    TV_FIELD(slot, TV_FIELD_COUNT, 0, TV_REALIZED_SLOTS - 1),
    TV_UP_TO(along, 1),
    TV_UP_TO(age_days, TV_SECONDS_MAX),
    TV_UP_TO(paced_days, TV_SECONDS_MAX),
    TV_UP_TO(today_open_s, TV_SECONDS_MAX),
    TV_FIELD(leaving, TV_FIELD_SINGLE, 0, 2 * KEPT_MAX),
    TV_FIELD(days, TV_FIELD_SINGLE, 0, 2 * KEPT_MAX),
    TV_FIELD(slots, TV_FIELD_SINGLE, 0, 2 * KEPT_MAX),
};

const tv_section tv_realized_section = {"REAL", 1, fields, TV_COUNT(fields), NULL};
