/* News as it happens, and what is learned from it. */
#include "daemon/estimator/events/news.h"

#include "daemon/estimator/events/release.h"
#include "proto/base/bounds.h"

#include <math.h>

#define USUAL_DAYS 500.0    /* the memory of the level that sizes are counted in */
#define MEMORY_EVENTS 16.0  /* four years of reports */
#define SURPRISE_MAX 12.0   /* of a square, in expected ones */
#define SIZE_MIN_SHARE 0.02 /* of the prior, so that it can learn to grow again */
#define SIZE_MAX_DAYS 1000.0
#define SPENT_SHARE 0.002F /* of an event, under which the rest is dropped */

#define TAILS 4.0 /* Student-t, with which one time is weighed against the other */
#define ODDS_MAX 1e6
#define SHOWN_RATE 0.35  /* at which a habit follows what the prices showed */
#define SAID_RATE 0.8F   /* and what the events said */
#define CLOSED_MIN_S 1.0 /* of time since an event in which the clock did not run */
#define FLOAT_MAX 1e30

/* A new kind takes a free place, or that of the smallest. */
static tv_news_kind *kind_for(tv_news *news, const tv_event_row *row, const tv_event_list *list) {
    const size_t place = tv_news_find(news, row);
    if (place < TV_NEWS_KINDS)
        return &news->kinds[place];
    tv_news_kind *least = news->kinds;
    for (tv_news_kind *kind = news->kinds; kind < news->kinds + TV_NEWS_KINDS; kind++)
        least = kind->size < least->size ? kind : least;
    *least = tv_news_new_kind(row, list);
    return least;
}

static void add(float *sum, double value) {
    *sum = (float)tv_lesser(*sum + value, FLOAT_MAX);
}

static void run_down(tv_news *news, const tv_news_basis *basis, double open_s) {
    double shares[TV_NEWS_PARTS];
    for (size_t part = 0; part < TV_NEWS_PARTS; part++)
        shares[part] = tv_release_share(part, open_s, basis);
    for (tv_news_kind *kind = news->kinds; kind < news->kinds + TV_NEWS_KINDS; kind++)
        for (size_t part = 0; part < TV_NEWS_PARTS; part++) {
            const double spent = shares[part] * kind->left[part];
            add(&kind->due, spent);
            kind->left[part] -= (float)spent;
            if (kind->left[part] < SPENT_SHARE * kind->variance)
                kind->left[part] = 0;
        }
}

/* Adds `chance` of an event that came `since_s` of open market ago. Gives the variance that this
 * step would have had from it, were it certain. */
static double release(tv_news_kind *kind, const tv_release *shares, double chance, double since_s,
                      const tv_news_basis *basis, bool closed) {
    double spent = shares->at_once;
    for (size_t part = 0; part < TV_NEWS_PARTS; part++) {
        const double share = tv_release_share(part, since_s, basis);
        spent += shares->parts[part] * share;
        add(&kind->left[part], chance * kind->variance * shares->parts[part] * (1 - share));
    }
    add(closed ? &kind->due_closed : &kind->due, chance * kind->variance * shares->at_once);
    add(&kind->due, chance * kind->variance * (spent - shares->at_once));
    return kind->variance * spent;
}

typedef struct {
    const tv_told *told;
    const tv_news_basis *basis;
    double open_s, from_s, to_s;
} span;

static void take_event(tv_news *news, const span *s, const tv_event_row *row,
                       const tv_event_list *list) {
    const tv_reaction reaction = tv_told_reaction(s->told, row);
    const bool early = reaction.early_s >= s->from_s && reaction.early_s < s->to_s;
    const bool late = reaction.late_s >= s->from_s && reaction.late_s < s->to_s;
    if (!early && !late)
        return;
    tv_news_kind *kind = kind_for(news, row, list);
    const double early_chance = tv_news_early_chance(news, kind, &reaction, !early);
    const double chance = early && late ? 1 : early ? early_chance : 1 - early_chance;
    kind->variance = (float)tv_lesser(tv_news_size(news, kind, row, s->basis), FLOAT_MAX);
    kind->is_given = row->value > 0;
    kind->has_instant = reaction.has_instant;
    const bool daily = s->told->schedule.daily;
    const double since_s = daily ? 0 : s->to_s - (late ? reaction.late_s : reaction.early_s);
    const bool closed = since_s > s->open_s + CLOSED_MIN_S;
    const tv_release shares = tv_release_of(&reaction, daily, closed);
    kind->tried =
        (float)release(kind, &shares, chance, tv_lesser(since_s, s->open_s), s->basis, closed);
    kind->chance = (float)chance;
    kind->stage = early && late                    ? TV_NEWS_SETTLED
                  : early                          ? TV_NEWS_TRYING_EARLY
                  : kind->stage == TV_NEWS_BETWEEN ? TV_NEWS_TRYING_LATE
                                                   : TV_NEWS_SETTLED;
    if (row->when == TV_WHEN_BEFORE || row->when == TV_WHEN_AFTER)
        kind->habit += SAID_RATE * ((float)(row->when == TV_WHEN_BEFORE) - kind->habit);
    news->is_under_way = true;
}

void tv_news_advance(tv_news *news, const tv_told *told, const tv_news_basis *basis,
                     double open_s) {
    const tv_schedule *schedule = &told->schedule;
    const span s = {told, basis, open_s, tv_schedule_reach_s(schedule, news->time_ns),
                    tv_schedule_reach_s(schedule, schedule->now_ns)};
    if (news->is_under_way)
        run_down(news, basis, open_s);
    tv_event_walk walk = tv_told_walk(told, s.from_s, s.to_s);
    for (const tv_event_row *row; (row = tv_event_walk_next(&walk));)
        if (row->type == TV_NEWS)
            take_event(news, &s, row, walk.list);
}

tv_news_variance tv_news_due(const tv_news *news) {
    tv_news_variance due = {0};
    for (size_t i = 0; news->is_under_way && i < TV_NEWS_KINDS; i++) {
        const tv_news_kind *kind = &news->kinds[i];
        due.open += kind->due;
        due.closed += kind->due_closed;
        due.own += kind->is_own ? (double)kind->due + kind->due_closed : 0;
    }
    return due;
}

double tv_news_allowance(const tv_news *news) {
    double variance = 0;
    for (size_t i = 0; news->is_under_way && i < TV_NEWS_KINDS; i++)
        variance += (double)news->kinds[i].due + news->kinds[i].due_closed + news->kinds[i].left[0];
    return variance;
}

/* The size is the mean excess over the ordinary variance. An update counts for its share of the
 * event, and for less where ordinary noise would drown an event of this size. */
static void learn_size(tv_news_kind *kind, double square, double ordinary, double all_due) {
    const double due = (double)kind->due + kind->due_closed;
    if (due == 0 || kind->is_given || !(kind->variance > 0))
        return;
    const double plausible = all_due * tv_greater(1, (double)kind->prior / kind->size);
    const double excess = tv_lesser(square, SURPRISE_MAX * (ordinary + plausible)) - ordinary;
    const double signal = plausible / (ordinary + plausible);
    const double weight = tv_lesser(due / kind->variance, 1) * signal * signal;
    kind->weight = (float)tv_lesser(kind->weight + weight, MEMORY_EVENTS);
    kind->size = (float)tv_within(kind->size * (1 + weight / kind->weight * (excess / all_due - 1)),
                                  SIZE_MIN_SHARE * kind->prior, SIZE_MAX_DAYS);
}

static double density(double square, double variance) {
    return pow(1 + square / ((TAILS - 2) * variance), -(TAILS + 1) / 2) / sqrt(variance);
}

static void weigh_times(tv_news *news, tv_news_kind *kind, double square, double expected) {
    const double without =
        tv_greater(expected - (double)kind->chance * kind->tried, expected / 1e6);
    const double odds = tv_within(density(square / without, 1 + kind->tried / without) /
                                      density(square / without, 1),
                                  1 / ODDS_MAX, ODDS_MAX);
    if (kind->stage == TV_NEWS_TRYING_EARLY) {
        kind->first_odds = (float)odds;
        kind->stage = TV_NEWS_BETWEEN;
        return;
    }
    const double early = (1 - kind->chance) / (1 - kind->chance + kind->chance * odds);
    if (kind->has_instant)
        news->stamped_early += SHOWN_RATE * (early - 0.5 - news->stamped_early);
    else
        kind->habit += (float)(SHOWN_RATE * (early - kind->habit));
    kind->stage = TV_NEWS_SETTLED;
}

void tv_news_learn(tv_news *news, double square, double ordinary) {
    const tv_news_variance due = tv_news_due(news);
    const double all_due = due.open + due.closed;
    news->is_under_way = false;
    for (tv_news_kind *kind = news->kinds; kind < news->kinds + TV_NEWS_KINDS; kind++) {
        if (ordinary > 0 && all_due > 0) {
            learn_size(kind, square, ordinary, all_due);
            if (kind->stage == TV_NEWS_TRYING_EARLY || kind->stage == TV_NEWS_TRYING_LATE)
                weigh_times(news, kind, square, ordinary + all_due);
        }
        kind->due = kind->due_closed = 0;
        for (size_t part = 0; part < TV_NEWS_PARTS; part++)
            news->is_under_way |= kind->left[part] > 0;
    }
}

void tv_news_follow_level(tv_news *news, double day_variance, double days) {
    news->usual_days = tv_lesser(news->usual_days + days, USUAL_DAYS);
    if (days > 0)
        news->usual_variance +=
            (day_variance - news->usual_variance) * tv_lesser(days / news->usual_days, 1);
}

void tv_news_forget_variances(tv_news *news) {
    news->usual_variance = news->usual_days = 0;
    for (tv_news_kind *kind = news->kinds; kind < news->kinds + TV_NEWS_KINDS; kind++) {
        kind->due = kind->due_closed = 0;
        for (size_t part = 0; part < TV_NEWS_PARTS; part++)
            kind->left[part] = 0;
    }
}

#define TV_SAVED tv_news
#define SINGLE(name, high) TV_FIELD(name, TV_FIELD_SINGLE, 0, high)
#define KIND(i)                                                                                    \
    TV_INT64(kinds[i].name_hash), SINGLE(kinds[i].size, SIZE_MAX_DAYS),                            \
        SINGLE(kinds[i].prior, SIZE_MAX_DAYS), SINGLE(kinds[i].weight, 1e3),                       \
        SINGLE(kinds[i].habit, 1), SINGLE(kinds[i].tried, 2 * FLOAT_MAX),                          \
        SINGLE(kinds[i].chance, 1), SINGLE(kinds[i].first_odds, ODDS_MAX),                         \
        TV_FIELD(kinds[i].stage, TV_FIELD_BYTE, 0, TV_NEWS_TRYING_LATE),                           \
        TV_FLAG(kinds[i].has_instant), TV_FLAG(kinds[i].is_own), TV_FLAG(kinds[i].is_given),       \
        SINGLE(kinds[i].left, 2 * FLOAT_MAX), SINGLE(kinds[i].due, 2 * FLOAT_MAX),                 \
        SINGLE(kinds[i].due_closed, 2 * FLOAT_MAX), SINGLE(kinds[i].variance, 2 * FLOAT_MAX)

_Static_assert(TV_NEWS_KINDS == 12, "the table lists each one");

static const tv_field fields[] = {
    TV_FLAG(is_under_way),
    TV_INT64(time_ns),
    TV_WITHIN(stamped_early, 0.5),
    TV_UP_TO(usual_variance, TV_VARIANCE_MAX),
    TV_UP_TO(usual_days, 1e4),
    TV_WITHIN(own_moves, TV_MOVE_MAX),
    KIND(0),
    KIND(1),
    KIND(2),
    KIND(3),
    KIND(4),
    KIND(5),
    KIND(6),
    KIND(7),
    KIND(8),
    KIND(9),
    KIND(10),
    KIND(11),
};

static bool is_consistent(const void *state) {
    const tv_news *news = state;
    for (const tv_news_kind *kind = news->kinds; kind < news->kinds + TV_NEWS_KINDS; kind++)
        if ((kind->name_hash != 0 || kind->variance > 0) &&
            !(kind->size > 0 && kind->prior > 0 && kind->weight > 0))
            return false;
    return news->usual_variance == 0 || news->usual_variance > 1e-290;
}

const tv_section tv_news_section = {"NEWS", 1, fields, TV_COUNT(fields), is_consistent};
