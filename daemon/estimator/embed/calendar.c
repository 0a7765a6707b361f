/* What embedded estimators are told beyond their ticks. */
#include "daemon/estimator/embed/failure.h"
#include "daemon/estimator/embed/state.h"
#include "proto/base/array.h"
#include "proto/table/events_file.h"
#include "proto/table/sessions_file.h"

#include <glib.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DAY_NS (86400 * TV_NS_PER_S)

static const struct {
    const char *name;
    tv_event_type type;
} actions[] = {
    {"split", TV_SPLIT}, {"dividend", TV_DIVIDEND}, {"roll", TV_ROLL}, {"move", TV_REAL_MOVE}};

static const tv_event_when whens[] = {[TICKVOL_ESTIMATOR_ON_DATE] = TV_WHEN_UNKNOWN,
                                      [TICKVOL_ESTIMATOR_BEFORE_SESSION] = TV_WHEN_BEFORE,
                                      [TICKVOL_ESTIMATOR_AFTER_SESSION] = TV_WHEN_AFTER,
                                      [TICKVOL_ESTIMATOR_AT_TIME] = TV_WHEN_EXACT};

tickvol_estimator_status tickvol_estimator_calendar_create(tickvol_estimator_calendar **calendar) {
    *calendar = calloc(1, sizeof **calendar);
    if (*calendar && ((*calendar)->events = tv_events_create()))
        return TICKVOL_ESTIMATOR_OK;
    free(*calendar);
    *calendar = NULL;
    return tv_embed_fail_memory();
}

void tickvol_estimator_calendar_destroy(tickvol_estimator_calendar *calendar) {
    if (!calendar)
        return;
    tv_events_release(calendar->events);
    tv_market_release(calendar->market);
    tv_bytes_free(&calendar->remarks);
    free(calendar);
}

static bool check_open(const tickvol_estimator_calendar *calendar, tv_error *error) {
    return !(calendar->is_sealed || calendar->has_failed) ||
           TV_FAIL(error, TV_ERR_INVALID, "the calendar %s: create another",
                   calendar->is_sealed ? "is sealed" : "lacks what failed to go into it");
}

/* An event that went missing would understate the risk, so a failure spoils the calendar. */
static tickvol_estimator_status outcome(tickvol_estimator_calendar *calendar, bool ok,
                                        const tv_error *error) {
    if (!ok && !calendar->is_sealed)
        calendar->has_failed = true;
    return ok ? TICKVOL_ESTIMATOR_OK : tv_embed_fail_with(error);
}

static bool name_row(tv_event_row *row, const char *event, tv_error *error) {
    if (!event || !*event || strlen(event) >= sizeof row->name)
        return TV_FAIL(error, TV_ERR_INVALID, "an event's name has 1 to %zu bytes",
                       sizeof row->name - 1);
    snprintf(row->name, sizeof row->name, "%s", event);
    for (size_t i = 0; i < TV_COUNT(actions); i++)
        if (g_ascii_strcasecmp(event, actions[i].name) == 0)
            row->type = actions[i].type;
    const double value = row->value;
    if (row->type == TV_SPLIT || row->type == TV_DIVIDEND)
        return (isfinite(value) && value > 0) ||
               TV_FAIL(error, TV_ERR_INVALID, "a %s needs a positive value", event);
    return (row->type == TV_NEWS ? value >= 0 && value < 1 : value == 0) ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "the value of %s is 0, or for news a standard deviation such as 0.06", event);
}

static bool time_row(tv_event_row *row, int64_t time_ns, tickvol_estimator_when when,
                     tv_error *error) {
    if ((size_t)when >= TV_COUNT(whens) || !tv_time_round(time_ns, &row->time_ns))
        return TV_FAIL(error, TV_ERR_INVALID, "an event's time or its `when` is out of range");
    row->when = whens[when];
    return row->when == TV_WHEN_EXACT || time_ns % DAY_NS == 0 ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "a date is given as its midnight in UTC, and an instant with "
                   "TICKVOL_ESTIMATOR_AT_TIME");
}

tickvol_estimator_status tickvol_estimator_calendar_add_event(tickvol_estimator_calendar *calendar,
                                                              const char *symbol, int64_t time_ns,
                                                              tickvol_estimator_when when,
                                                              const char *event, double value) {
    tv_event_row row = {.type = TV_NEWS, .value = value};
    tv_error error;
    const bool ok = check_open(calendar, &error) && name_row(&row, event, &error) &&
                    time_row(&row, time_ns, when, &error) &&
                    tv_events_add(calendar->events, symbol, &row, &error);
    return outcome(calendar, ok, &error);
}

tickvol_estimator_status
tickvol_estimator_calendar_read_events(tickvol_estimator_calendar *calendar, const char *path,
                                       const void *contents, size_t size) {
    tv_events *events = calendar->events;
    tv_bytes *remarks = &calendar->remarks;
    tv_error error;
    const bool ok = check_open(calendar, &error) &&
                    (contents ? tv_events_read_bytes(events, contents, size, path, remarks, &error)
                              : tv_events_read_file(events, path, true, remarks, &error)) &&
                    (!remarks->failed || TV_FAIL_MEMORY(&error));
    return outcome(calendar, ok, &error);
}

tickvol_estimator_status
tickvol_estimator_calendar_read_market(tickvol_estimator_calendar *calendar, const void *contents,
                                       size_t size) {
    tv_market_set_reader(tv_sessions_read);
    tv_error error;
    const tv_market *market = check_open(calendar, &error)
                                  ? tv_market_from_bytes("<sessions>", contents, size, &error)
                                  : NULL;
    if (market) {
        tv_market_release(calendar->market);
        calendar->market = market;
    }
    return outcome(calendar, market, &error);
}

const char *tickvol_estimator_calendar_remark(const tickvol_estimator_calendar *calendar,
                                              size_t index) {
    const char *remarks = (const char *)calendar->remarks.data;
    for (size_t at = 0; !calendar->remarks.failed && at < calendar->remarks.size;
         at += strlen(remarks + at) + 1)
        if (!index--)
            return remarks + at;
    return NULL;
}

tickvol_estimator_status tickvol_estimator_calendar_seal(tickvol_estimator_calendar *calendar) {
    tv_error error;
    const bool ok = check_open(calendar, &error) && tv_events_seal(calendar->events, &error);
    calendar->is_sealed |= ok;
    return outcome(calendar, ok, &error);
}
