/* One instrument, taking its ticks as the daemon does: as JSON messages. */
#include "daemon/estimator/instrument.h"

#include "client/cli/connection.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/settings.h"
#include "client/python/native/call.h"
#include "daemon/estimator/risk.h"
#include "proto/encode.h"

int tv_py_instrument_create(tv_py_call *call, const char *symbol, const char **settings,
                            size_t count, tv_instrument **instrument) {
    tv_py_enter(call);
    const tv_settings *sealed = NULL;
    int status = cli_check_symbol(symbol);
    if (!status)
        status = cli_settings_make((cli_words){settings, count}, &sealed);
    if (!status && !(*instrument = tv_instrument_create(sealed, symbol)))
        status = cli_fail("out of memory");
    tv_settings_release(sealed);
    return tv_py_leave(call, status);
}

int tv_py_instrument_load(tv_py_call *call, const char *symbol, const char *snapshot, size_t size,
                          tv_instrument **instrument) {
    tv_py_enter(call);
    tv_error error;
    int status = cli_check_symbol(symbol);
    if (!status && !(*instrument = tv_instrument_load(snapshot, size, symbol, NULL, &error)))
        status = cli_fail("cannot restore the instrument: %s", error.message);
    return tv_py_leave(call, status);
}

void tv_py_instrument_destroy(tv_instrument *instrument) {
    tv_instrument_destroy(instrument);
}

static void put_estimate(tv_py_call *call, const tv_instrument *instrument, const char *symbol) {
    tv_estimate estimate;
    if (tv_instrument_estimate(instrument, &estimate))
        tv_encode_estimate(&call->host.output, symbol, &estimate);
}

static int update(tv_py_call *call, tv_instrument *instrument, const char *symbol,
                  const tv_message *message) {
    tv_error error;
    if (!tv_message_decode(message, &(tv_decode_options){.default_symbol = symbol}, 0,
                           &call->decoded, &error))
        return cli_fail("%s", error.message);
    if (call->decoded.count != 1)
        return cli_fail("give one tick");
    const tv_decoded_tick *decoded = call->decoded.ticks;
    if (decoded->verdict != TV_ACCEPTED)
        return cli_fail("%s", decoded->reason);
    bool updated;
    const tv_verdict verdict = tv_instrument_push(instrument, &decoded->tick, &updated);
    if (verdict != TV_ACCEPTED)
        return cli_fail("%s", tv_verdict_reason(verdict));
    if (updated)
        put_estimate(call, instrument, symbol);
    return CLI_SUCCESS;
}

int tv_py_instrument_update(tv_py_call *call, tv_instrument *instrument, const char *symbol,
                            const char *tick, size_t size) {
    tv_py_enter(call);
    const tv_message message = {.topic = "", .payload = tick, .payload_size = size};
    return tv_py_leave(call, update(call, instrument, symbol, &message));
}

int tv_py_instrument_estimate(tv_py_call *call, const tv_instrument *instrument,
                              const char *symbol) {
    tv_py_enter(call);
    put_estimate(call, instrument, symbol);
    return tv_py_leave(call, CLI_SUCCESS);
}

int tv_py_instrument_risk(tv_py_call *call, const tv_instrument *instrument, const char *symbol) {
    tv_py_enter(call);
    tv_risk risk;
    if (tv_instrument_risk(instrument, &risk))
        tv_encode_risk(&call->host.output, symbol, &risk);
    return tv_py_leave(call, CLI_SUCCESS);
}

int tv_py_instrument_save(tv_py_call *call, const tv_instrument *instrument) {
    tv_py_enter(call);
    tv_instrument_save(instrument, &call->host.output);
    return tv_py_leave(call, CLI_SUCCESS);
}

const char *tv_py_instrument_settings(const tv_instrument *instrument) {
    return tv_settings_text(tv_instrument_settings(instrument));
}
