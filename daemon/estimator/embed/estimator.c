/* Creating, saving and loading an embedded estimator. */
#include "daemon/estimator/embed/failure.h"
#include "daemon/estimator/embed/state.h"
#include "proto/symbol.h"
#include "proto/table/sessions_file.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_SIZE = 128 }; /* longer than any key */

/* What an instrument is made from: settings or a snapshot. */
typedef struct {
    const char *symbol;
    const char *const *assignments;
    size_t count;
    const void *snapshot;
    size_t size;
    const tickvol_estimator_calendar *calendar;
} source;

const char *tickvol_estimator_version(void) {
    return TV_VERSION;
}

static bool assign(tv_settings *settings, const char *assignment, tv_error *error) {
    static const char section[] = "instrument."; /* as the daemon's keys begin */
    if (strncmp(assignment, section, strlen(section)) == 0)
        assignment += strlen(section);
    const size_t length = strcspn(assignment, "=");
    if (!assignment[length])
        return TV_FAIL(error, TV_ERR_INVALID,
                       "a setting is KEY=VALUE, such as model=baili, not \"%.80s\"", assignment);
    char key[KEY_SIZE];
    snprintf(key, sizeof key, "%.*s", (int)length, assignment);
    return tv_settings_set(settings, key, assignment + length + 1, error) ||
           TV_FAIL(error, error->code, "%.80s: %s", assignment, error->message);
}

/* Sealed, or NULL on failure. */
static const tv_settings *settings_of(const source *from, tv_error *error) {
    const tickvol_estimator_calendar *calendar = from->calendar;
    if (calendar && !calendar->is_sealed) {
        tv_error_set(error, TV_ERR_INVALID, "the calendar is not sealed");
        return NULL;
    }
    tv_settings *settings = tv_settings_create();
    bool ok = settings || TV_FAIL_MEMORY(error);
    if (ok && calendar)
        tv_settings_set_events(settings, calendar->events);
    for (size_t i = 0; ok && i < from->count; i++)
        ok = assign(settings, from->assignments[i], error);
    if (ok && calendar && calendar->market)
        tv_settings_set_market(settings, calendar->market);
    if (ok && tv_settings_seal(settings, error))
        return settings;
    tv_settings_release(settings);
    return NULL;
}

static bool create(tickvol_estimator *estimator, const source *from, const tv_settings *settings,
                   tv_error *error) {
    estimator->instrument = tv_instrument_create(settings, from->symbol);
    return estimator->instrument || TV_FAIL_MEMORY(error);
}

static bool load(tickvol_estimator *estimator, const source *from, const tv_settings *settings,
                 tv_error *error) {
    estimator->instrument =
        tv_instrument_load(from->snapshot, from->size, from->symbol, settings, error);
    return estimator->instrument;
}

static bool reconfigure(tickvol_estimator *estimator, const source *from,
                        const tv_settings *settings, tv_error *error) {
    (void)from;
    const tv_settings *next =
        tv_settings_from_saved(tickvol_estimator_settings(estimator), settings, error);
    const char *lost;
    const bool ok = next && (tv_instrument_reconfigure(estimator->instrument, next, &lost) ||
                             TV_FAIL_MEMORY(error));
    tv_settings_release(next);
    return ok;
}

typedef bool step(tickvol_estimator *estimator, const source *from, const tv_settings *settings,
                  tv_error *error);

/* Settings are text, and the program around us may have chosen a locale with a decimal comma. So
 * this thread alone takes the "C" locale while they are read. */
static tickvol_estimator_status with_settings(step *work, tickvol_estimator *estimator,
                                              const source *from) {
    tv_market_set_reader(tv_sessions_read);
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return tv_embed_fail_memory();
    const locale_t callers = uselocale(plain);
    tv_error error;
    const tv_settings *settings = settings_of(from, &error);
    const bool ok = settings && work(estimator, from, settings, &error);
    tv_settings_release(settings);
    uselocale(callers);
    freelocale(plain);
    return ok ? TICKVOL_ESTIMATOR_OK : tv_embed_fail_with(&error);
}

static bool check_symbol(const char *symbol, tv_error *error) {
    const char *fault = tv_symbol_fault(symbol, strlen(symbol));
    return !fault || TV_FAIL(error, TV_ERR_INVALID, "\"%.80s\": %s", symbol, fault);
}

static tickvol_estimator_status make(step *work, const source *from,
                                     tickvol_estimator **estimator) {
    *estimator = NULL;
    tv_error error;
    if (!check_symbol(from->symbol ? from->symbol : "", &error) || !tv_cpu_check(&error))
        return tv_embed_fail_with(&error);
    tickvol_estimator *made = calloc(1, sizeof *made);
    const tickvol_estimator_status status =
        made ? with_settings(work, made, from) : tv_embed_fail_memory();
    if (!made || status) {
        free(made);
        return status;
    }
    snprintf(made->symbol, sizeof made->symbol, "%s", from->symbol);
    made->estimate.symbol = made->risk.symbol = made->symbol;
    made->risk.is_risk = true;
    *estimator = made;
    return TICKVOL_ESTIMATOR_OK;
}

tickvol_estimator_status tickvol_estimator_create(const char *symbol, const char *const *settings,
                                                  size_t count,
                                                  const tickvol_estimator_calendar *calendar,
                                                  tickvol_estimator **estimator) {
    const source from = {symbol, .assignments = settings, .count = count, .calendar = calendar};
    return make(create, &from, estimator);
}

tickvol_estimator_status tickvol_estimator_load(const char *symbol, const void *snapshot,
                                                size_t size,
                                                const tickvol_estimator_calendar *calendar,
                                                tickvol_estimator **estimator) {
    const source from = {symbol, .snapshot = snapshot, .size = size, .calendar = calendar};
    return make(load, &from, estimator);
}

tickvol_estimator_status
tickvol_estimator_set_calendar(tickvol_estimator *estimator,
                               const tickvol_estimator_calendar *calendar) {
    return with_settings(reconfigure, estimator, &(source){.calendar = calendar});
}

static void free_answer(tickvol_estimator_answer *answer) {
    tv_bytes_free(&answer->json);
    json_decref(answer->tree);
}

void tickvol_estimator_destroy(tickvol_estimator *estimator) {
    if (!estimator)
        return;
    tv_instrument_destroy(estimator->instrument);
    tv_tick_list_free(&estimator->decoded);
    free_answer(&estimator->estimate);
    free_answer(&estimator->risk);
    tv_bytes_free(&estimator->snapshot);
    free(estimator);
}

const char *tickvol_estimator_settings(const tickvol_estimator *estimator) {
    return tv_settings_text(tv_instrument_settings(estimator->instrument));
}

tickvol_estimator_status tickvol_estimator_save(tickvol_estimator *estimator, const void **snapshot,
                                                size_t *size) {
    tv_bytes *out = &estimator->snapshot;
    tv_bytes_clear(out);
    tv_instrument_save(estimator->instrument, out);
    *snapshot = out->failed ? NULL : out->data;
    *size = out->failed ? 0 : out->size;
    return out->failed ? tv_embed_fail_memory() : TICKVOL_ESTIMATOR_OK;
}
