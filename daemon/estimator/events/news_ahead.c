/* The news that lies ahead. */
#include "daemon/estimator/events/news.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/events/release.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <string.h>

/* No closure, with the days around it, is longer. */
#define CLOSURE_MAX_S (12.0 * TV_DAY_S)

typedef struct {
    const tv_news *news;
    const tv_told *told;
    const tv_news_basis *basis;
    double now_s;
    double open_s;
    double end_s;      /* no later event is inside the horizon */
    double last_day_s; /* for daily closes, where the last of its days begins */
    bool has_closures; /* the horizon is of whole days */
} horizon;

static tv_news_kind kind_of(const tv_news *news, const tv_event_row *row,
                            const tv_event_list *list) {
    const size_t place = tv_news_find(news, row);
    return place < TV_NEWS_KINDS ? news->kinds[place] : tv_news_new_kind(row, list);
}

static double share_within(const horizon *h, const tv_reaction *reaction, double at_s) {
    const tv_schedule *schedule = &h->told->schedule;
    if (at_s < h->now_s || at_s >= h->end_s)
        return 0;
    if (schedule->daily) {
        const tv_release shares = tv_release_of(reaction, true, false);
        return shares.at_once + (at_s < h->last_day_s) * shares.parts[TV_NEWS_PARTS - 1];
    }
    if (h->has_closures)
        return 1;
    const double left_s = h->open_s - tv_schedule_open_until_s(schedule, at_s);
    if (left_s <= 0)
        return 0;
    const tv_release shares = tv_release_of(reaction, false, !tv_schedule_is_open(schedule, at_s));
    double share = 0;
    for (size_t part = 0; part < TV_NEWS_PARTS; part++)
        share += shares.parts[part] * tv_release_share(part, left_s, h->basis);
    return share;
}

static double under_way(const horizon *h, double *own) {
    double variance = 0;
    for (size_t part = 0; h->news->is_under_way && part < TV_NEWS_PARTS; part++) {
        const double share = tv_release_share(part, h->open_s, h->basis);
        for (const tv_news_kind *kind = h->news->kinds; kind < h->news->kinds + TV_NEWS_KINDS;
             kind++) {
            variance += share * kind->left[part];
            *own += kind->is_own * share * kind->left[part];
        }
    }
    return variance;
}

static double to_come(const horizon *h, double *own, tv_event_names *names) {
    double variance = 0;
    tv_event_walk walk = tv_told_walk(h->told, h->now_s, h->end_s);
    for (const tv_event_row *row; (row = tv_event_walk_next(&walk));) {
        if (row->type != TV_NEWS)
            continue;
        const tv_reaction reaction = tv_told_reaction(h->told, row);
        const double early = share_within(h, &reaction, reaction.early_s);
        const double late =
            reaction.late_s > reaction.early_s ? share_within(h, &reaction, reaction.late_s) : 0;
        if (early + late == 0)
            continue;
        const tv_news_kind kind = kind_of(h->news, row, walk.list);
        const double chance =
            tv_news_early_chance(h->news, &kind, &reaction, reaction.early_s < h->now_s);
        const double added =
            (chance * early + (1 - chance) * late) * tv_news_size(h->news, &kind, row, h->basis);
        variance += added;
        *own += kind.is_own * added;
        if (names)
            tv_event_names_add(names, row->name);
    }
    return variance;
}

static horizon horizon_of(const tv_news *news, const tv_told *told, const tv_news_basis *basis,
                          double open_s) {
    return (horizon){news, told, basis, tv_schedule_reach_s(&told->schedule, told->schedule.now_ns),
                     .open_s = open_s};
}

double tv_news_over_days(const tv_news *news, const tv_told *told, const tv_news_basis *basis,
                         const tv_days_ahead *ahead, double *own, tv_event_names *names) {
    horizon h = horizon_of(news, told, basis, ahead->open_s);
    h.end_s = ahead->end_s;
    h.has_closures = true;
    const uint32_t days = (uint32_t)lround(ahead->open_s / basis->day_open_s);
    h.last_day_s = told->schedule.daily && days > 1
                       ? tv_schedule_days_ahead(&told->schedule, days - 1).end_s
                       : h.now_s;
    return under_way(&h, own) + to_come(&h, own, names);
}

/* A close has its day's news in it, and part of a day has that part. */
static double over_closes(const tv_news *news, const tv_told *told, const tv_news_basis *basis,
                          double open_s, double *own, tv_event_names *names) {
    const double days = tv_lesser(open_s / basis->day_open_s, UINT16_MAX), whole = floor(days);
    double variance = 0;
    for (uint32_t more = 0; more <= 1; more++) {
        const double weight = more ? days - whole : 1 - (days - whole);
        if (weight == 0 || whole + more == 0)
            continue;
        const tv_days_ahead ahead = tv_schedule_days_ahead(&told->schedule, (uint32_t)whole + more);
        double own_part = 0;
        variance += weight * tv_news_over_days(news, told, basis, &ahead, &own_part, names);
        *own += weight * own_part;
    }
    return variance;
}

double tv_news_over_open(const tv_news *news, const tv_told *told, const tv_news_basis *basis,
                         double open_s, double *own, tv_event_names *names) {
    if (told->schedule.daily)
        return over_closes(news, told, basis, open_s, own, names);
    horizon h = horizon_of(news, told, basis, open_s);
    h.end_s = h.now_s + open_s;
    if (tv_schedule_open_until_s(&told->schedule, h.end_s) < open_s - 1)
        h.end_s += 2 * open_s / basis->day_open_s * TV_DAY_S + CLOSURE_MAX_S;
    return under_way(&h, own) + to_come(&h, own, names);
}

bool tv_news_next(const tv_news *news, const tv_told *told, const tv_news_basis *basis,
                  tv_next_event *next) {
    const tv_schedule *schedule = &told->schedule;
    const double now_s = tv_schedule_reach_s(schedule, schedule->now_ns);
    const tv_event_row *first = NULL;
    const tv_event_list *list = NULL;
    double first_s = INFINITY;
    tv_event_walk walk = tv_told_walk(told, now_s, INFINITY);
    for (const tv_event_row *row; (row = tv_event_walk_next(&walk));) {
        const double at_s = row->type == TV_NEWS ? tv_told_reaction(told, row).late_s : -INFINITY;
        if (at_s >= now_s && at_s < first_s) {
            first = row;
            list = walk.list;
            first_s = at_s;
        } else if (at_s > first_s + TV_DAY_S) {
            tv_event_walk_skip(&walk);
        }
    }
    if (!first)
        return false;
    const tv_news_kind kind = kind_of(news, first, list);
    *next = (tv_next_event){.time_ns = first->time_ns,
                            .when = first->when,
                            .sd = sqrt(tv_news_size(news, &kind, first, basis))};
    memcpy(next->name, first->name, sizeof next->name);
    if (first->when != TV_WHEN_EXACT)
        next->time_ns = tv_schedule_date_instant_ns(
            schedule, tv_floor_div(first->time_ns, TV_DAY_S * TV_NS_PER_S),
            first->when == TV_WHEN_AFTER);
    return true;
}
