/* Creating, saving and loading an embedded estimator. */
#include "daemon/estimator/embed/failure.h"
#include "daemon/estimator/embed/state.h"
#include "proto/symbol.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_SIZE = 128 }; /* longer than any key */

/* What an instrument is made from: settings or a snapshot, and how many of the one or bytes of the
 * other. */
typedef tv_instrument *instrument_maker(const char *symbol, const void *source, size_t size,
                                        tv_error *error);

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

static tv_instrument *from_settings(const char *symbol, const void *source, size_t count,
                                    tv_error *error) {
    const char *const *assignments = source;
    tv_settings *settings = tv_settings_create();
    bool ok = settings || TV_FAIL_MEMORY(error);
    for (size_t i = 0; ok && i < count; i++)
        ok = assign(settings, assignments[i], error);
    ok = ok && tv_settings_seal(settings, error);
    tv_instrument *instrument = ok ? tv_instrument_create(settings, symbol) : NULL;
    if (ok && !instrument)
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
    tv_settings_release(settings);
    return instrument;
}

static tv_instrument *from_snapshot(const char *symbol, const void *snapshot, size_t size,
                                    tv_error *error) {
    return tv_instrument_load(snapshot, size, symbol, NULL, error);
}

/* Settings are text, and the program around us may have chosen a locale with a decimal comma. So
 * this thread alone takes the "C" locale while they are read. */
static tv_instrument *make_in_plain_locale(instrument_maker *maker, const char *symbol,
                                           const void *source, size_t size, tv_error *error) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
        return NULL;
    }
    const locale_t callers = uselocale(plain);
    tv_instrument *instrument = maker(symbol, source, size, error);
    uselocale(callers);
    freelocale(plain);
    return instrument;
}

static bool check_symbol(const char *symbol, tv_error *error) {
    const char *fault = tv_symbol_fault(symbol, strlen(symbol));
    return !fault || TV_FAIL(error, TV_ERR_INVALID, "\"%.80s\": %s", symbol, fault);
}

static tickvol_estimator_status make(instrument_maker *maker, const char *symbol,
                                     const void *source, size_t size,
                                     tickvol_estimator **estimator) {
    *estimator = NULL;
    tv_error error;
    if (!check_symbol(symbol ? symbol : "", &error) || !tv_cpu_check(&error))
        return tv_embed_fail_with(&error);
    tv_instrument *instrument = make_in_plain_locale(maker, symbol, source, size, &error);
    if (!instrument)
        return tv_embed_fail_with(&error);
    tickvol_estimator *made = calloc(1, sizeof *made);
    if (!made) {
        tv_instrument_destroy(instrument);
        return tv_embed_fail_memory();
    }
    made->instrument = instrument;
    snprintf(made->symbol, sizeof made->symbol, "%s", symbol);
    made->estimate.symbol = made->risk.symbol = made->symbol;
    made->risk.is_risk = true;
    *estimator = made;
    return TICKVOL_ESTIMATOR_OK;
}

tickvol_estimator_status tickvol_estimator_create(const char *symbol, const char *const *settings,
                                                  size_t count, tickvol_estimator **estimator) {
    return make(from_settings, symbol, settings, count, estimator);
}

tickvol_estimator_status tickvol_estimator_load(const char *symbol, const void *snapshot,
                                                size_t size, tickvol_estimator **estimator) {
    return make(from_snapshot, symbol, snapshot, size, estimator);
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
