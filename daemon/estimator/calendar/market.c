#include "daemon/estimator/calendar/market.h"

#include "daemon/estimator/base/units.h"
#include "proto/text/span.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* The usual week is that of so many days at an end: too many for holidays to outvote it. */
enum { USUAL_DAYS = 13 * 7, WORKING_DAYS = 5 };
/* Times are clamped to this, far beyond any tick's, so that no sum overflows. */
#define FURTHEST_S (INT64_C(1) << 50)

/* The week that repeats beyond one end of the list. */
typedef struct {
    tv_session sessions[7]; /* of the week from Monday 1969-12-29, in local time */
    int64_t count;
    double open_s;
    int32_t offset_s; /* the zone's, at that end */
    int64_t leeway_s; /* the offset may differ by this much, and the sessions keep their order */
    int64_t shift;    /* from the market's index to this one's */
    double origin_s;  /* from this one's open_before_s to the market's */
} usual_week;

struct tv_market {
    atomic_size_t references;
    tv_market_facts facts;
    char *name, zone_name[TV_MARKET_ZONE_SIZE];
    usual_week before, after;
    int64_t count;
    tv_session sessions[];
};

enum { FIRST_MONDAY = -3 };

static tv_session moved(tv_session session, int64_t days, int64_t seconds) {
    seconds += days * TV_DAY_S;
    session.day += days;
    session.open_s += seconds;
    session.close_s += seconds;
    session.break_start_s += seconds;
    session.break_end_s += seconds;
    return session;
}

static tv_session repeated(const usual_week *week, const tv_zone *zone, int64_t index) {
    const int64_t own = index + week->shift, weeks = tv_floor_div(own, week->count);
    tv_session session = moved(week->sessions[own - weeks * week->count], 7 * weeks, 0);
    const int32_t offset_s = tv_zone_offset_s(zone, session.open_s - week->offset_s);
    session.open_before_s += week->origin_s + (double)weeks * week->open_s;
    return moved(session, 0,
                 abs(offset_s - week->offset_s) <= week->leeway_s ? -offset_s : -week->offset_s);
}

tv_session tv_market_session(const tv_market *market, int64_t index) {
    if (index >= 0 && index < market->count)
        return market->sessions[index];
    return repeated(index < 0 ? &market->before : &market->after, market->facts.zone, index);
}

/* The first session whose close, or else whose date, is at least `least`. That is near `day`. */
static int64_t first_reaching(const tv_market *market, bool by_close, int64_t least, int64_t day) {
    const tv_session *first = market->sessions, *last = first + market->count - 1;
    int64_t low = 0, high = market->count - 1;
    const bool early = least <= (by_close ? first->close_s : first->day);
    if (early || least > (by_close ? last->close_s : last->day)) {
        const usual_week *week = early ? &market->before : &market->after;
        const int64_t near = tv_floor_div(day - FIRST_MONDAY, 7) * week->count - week->shift;
        low = near - week->count;
        high = near + 2 * week->count;
        if (early) {
            high = high < 0 ? high : 0;
            low = low < high ? low : high;
        } else {
            low = low > market->count ? low : market->count;
            high = high > low ? high : low;
        }
    }
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        const tv_session session = tv_market_session(market, middle);
        if ((by_close ? session.close_s : session.day) >= least)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static int64_t clamped(int64_t value, int64_t furthest) {
    return value < -furthest ? -furthest : value > furthest ? furthest : value;
}

int64_t tv_market_index_at(const tv_market *market, int64_t time_s) {
    time_s = clamped(time_s, FURTHEST_S);
    return first_reaching(market, true, time_s + 1, tv_floor_div(time_s, TV_DAY_S));
}

int64_t tv_market_index_on(const tv_market *market, int64_t day) {
    day = clamped(day, FURTHEST_S / TV_DAY_S);
    return first_reaching(market, false, day, day);
}

/* The commonest times among these sessions, of one weekday or if that is negative of all. Returns
 * how many there were to choose from. */
static int commonest_times(const tv_session *sessions, int count, int weekday, tv_session *times) {
    int most = 0, candidates = 0;
    for (int i = 0; i < count; i++) {
        if (weekday >= 0 && tv_weekday_of(sessions[i].day) != weekday)
            continue;
        const tv_session one = moved(sessions[i], -sessions[i].day, 0);
        int votes = 0;
        for (int j = i; j < count; j++) {
            const tv_session other = moved(sessions[j], -sessions[j].day, 0);
            votes += (weekday < 0 || tv_weekday_of(sessions[j].day) == weekday) &&
                     tv_session_same_times(&one, &other);
        }
        candidates++;
        if (votes > most) {
            most = votes;
            *times = one;
        }
    }
    return candidates;
}

/* A weekday is usual if half of its dates near that end have a session. Where the list is too short
 * to show one, Monday to Friday are. */
static void find_usual_days(const tv_market *market, bool at_end, usual_week *week) {
    const int64_t listed = market->facts.last_day - market->facts.first_day + 1;
    const int64_t days = listed < USUAL_DAYS ? listed : USUAL_DAYS;
    const int64_t from_day = at_end ? market->facts.last_day - days + 1 : market->facts.first_day;
    tv_session local[USUAL_DAYS];
    int count = 0;
    for (int64_t i = 0; i < market->count; i++) {
        const tv_session *session = &market->sessions[i];
        if (session->day >= from_day && session->day < from_day + days)
            local[count++] =
                moved(*session, 0, tv_zone_offset_s(market->facts.zone, session->open_s));
    }
    for (int weekday = 0; weekday < 7; weekday++) {
        const int64_t dates = (days + 6 - (weekday + 7 - tv_weekday_of(from_day)) % 7) / 7;
        tv_session times = {0};
        const int64_t seen = commonest_times(local, count, dates ? weekday : -1, &times);
        if (seen == 0 || (dates ? 2 * seen < dates : weekday >= WORKING_DAYS))
            continue;
        times.open_before_s = week->open_s;
        week->open_s += (double)tv_session_open_s(&times);
        week->sessions[week->count++] = moved(times, FIRST_MONDAY + weekday, 0);
    }
}

static int64_t shortest_closure_s(const usual_week *week) {
    int64_t shortest_s =
        week->sessions[0].open_s + TV_WEEK_S - week->sessions[week->count - 1].close_s;
    for (int64_t i = 1; i < week->count; i++) {
        const int64_t closure_s = week->sessions[i].open_s - week->sessions[i - 1].close_s;
        shortest_s = closure_s < shortest_s ? closure_s : shortest_s;
    }
    return shortest_s;
}

/* Numbers the week's sessions so that they go on from that end of the list. */
static void join(const tv_market *market, bool at_end, usual_week *week) {
    const tv_market_facts *facts = &market->facts;
    const tv_session *edge = &market->sessions[at_end ? market->count - 1 : 0];
    const int64_t step = at_end ? 1 : -1, index = at_end ? market->count : -1;
    const int64_t edge_day = at_end ? facts->last_day : facts->first_day;
    week->offset_s = tv_zone_offset_s(facts->zone, edge->open_s);
    week->shift = (tv_floor_div(edge_day - FIRST_MONDAY, 7) - step) * week->count - index;
    tv_session next;
    do {
        week->shift += step;
        next = repeated(week, facts->zone, index);
    } while (at_end ? next.day <= edge_day || next.open_s < edge->close_s
                    : next.day >= edge_day || next.close_s > edge->open_s);
    week->origin_s = edge->open_before_s - next.open_before_s +
                     (double)(at_end ? tv_session_open_s(edge) : -tv_session_open_s(&next));
}

static bool extend(const tv_market *market, bool at_end, usual_week *week, tv_error *error) {
    find_usual_days(market, at_end, week);
    if (week->count == 0 || shortest_closure_s(week) < 0)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "its %s %d weeks show no usual week to go on by: list every session",
                       at_end ? "last" : "first", USUAL_DAYS / 7);
    week->leeway_s = shortest_closure_s(week) / 2;
    join(market, at_end, week);
    return true;
}

static int ascending(const void *a, const void *b) {
    const int32_t x = *(const int32_t *)a, y = *(const int32_t *)b;
    return (x > y) - (x < y);
}

static bool find_commonest_length(tv_market *market) {
    int32_t *lengths_s = malloc((size_t)market->count * sizeof *lengths_s);
    if (!lengths_s)
        return false;
    for (int64_t i = 0; i < market->count; i++)
        lengths_s[i] = (int32_t)tv_session_open_s(&market->sessions[i]);
    qsort(lengths_s, (size_t)market->count, sizeof *lengths_s, ascending);
    for (int64_t i = 0, run = 0, longest = 0; i < market->count; i++) {
        run = i > 0 && lengths_s[i] == lengths_s[i - 1] ? run + 1 : 1;
        if (run >= longest) {
            longest = run;
            market->facts.day_open_s = lengths_s[i];
        }
    }
    free(lengths_s);
    return true;
}

static void add_up(tv_market *market) {
    tv_market_facts *facts = &market->facts;
    double open_s = 0, middles_s = 0;
    for (int64_t i = 0; i < market->count; i++) {
        tv_session *session = &market->sessions[i];
        if (session->break_start_s == session->break_end_s)
            session->break_start_s = session->break_end_s = session->close_s;
        session->open_before_s = open_s;
        open_s += (double)tv_session_open_s(session);
        middles_s += (double)(session->open_s + session->close_s - 2 * session->day * TV_DAY_S) / 2;
    }
    /* The whole hours that bring the mean session's middle nearest to noon. */
    const double middle_s = middles_s / (double)market->count;
    facts->offset_s = TV_HOUR_S * (int32_t)lround((TV_DAY_S / 2.0 - middle_s) / TV_HOUR_S);
    /* In whole weeks, or a list from a Monday to a Friday would lack its last weekend. */
    const double years =
        7 * ceil((double)(facts->last_day - facts->first_day + 1) / 7) / TV_DAYS_PER_YEAR;
    facts->days_per_year = (double)market->count / years;
    facts->open_s_per_year = open_s / years;
    const tv_span listed = {(const char *)market->sessions,
                            (size_t)market->count * sizeof(tv_session)};
    facts->checksum = tv_span_hash(listed, tv_span_hash(tv_span_of(market->zone_name), 0));
}

static bool fill(tv_market *market, const char *name, const tv_session_list *list,
                 tv_error *error) {
    tv_market_facts *facts = &market->facts;
    memcpy(market->sessions, list->sessions.data, list->sessions.size);
    memcpy(market->zone_name, list->zone_name, sizeof market->zone_name);
    market->count = (int64_t)(list->sessions.size / sizeof(tv_session));
    market->name = strdup(name);
    *facts = (tv_market_facts){
        .name = market->name, .first_day = list->first_day, .last_day = list->last_day};
    if (*market->zone_name) {
        facts->zone_name = market->zone_name;
        facts->zone = tv_zone_find(facts->zone_name, error);
        if (!facts->zone)
            return false;
    }
    add_up(market);
    if (!market->name || !find_commonest_length(market))
        return TV_FAIL_MEMORY(error);
    return extend(market, false, &market->before, error) &&
           extend(market, true, &market->after, error);
}

const tv_market *tv_market_create(const char *name, const tv_session_list *list, tv_error *error) {
    if (list->sessions.size == 0) {
        tv_error_set(error, TV_ERR_INVALID, "it has no sessions");
        return NULL;
    }
    tv_market *market = calloc(1, sizeof *market + list->sessions.size);
    if (!market) {
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
        return NULL;
    }
    atomic_init(&market->references, 1);
    if (fill(market, name, list, error))
        return market;
    tv_market_release(market);
    return NULL;
}

const tv_market *tv_market_retain(const tv_market *market) {
    if (market)
        atomic_fetch_add(&((tv_market *)market)->references, 1);
    return market;
}

void tv_market_release(const tv_market *market) {
    tv_market *own = (tv_market *)market;
    if (own && atomic_fetch_sub(&own->references, 1) == 1) {
        free(own->name);
        free(own);
    }
}

const tv_market_facts *tv_market_describe(const tv_market *market) {
    return &market->facts;
}
