#include "client/cli/estimate_words.h"

#include "client/cli/display.h"
#include "client/cli/frame/text.h"
#include "client/cli/risk_words.h"
#include "proto/base/format.h"
#include "proto/estimate_decode.h"
#include "proto/json_load.h"
#include "proto/note.h"

#include <math.h>
#include <string.h>

static double number(const json_t *object, const char *name) {
    return tv_json_number(json_object_get(object, name), NAN);
}

static cli_cell vol_at(const json_t *estimate, const char *name) {
    return cli_vol(number(estimate, name), tv_estimate_is_absolute(estimate));
}

static void put_presumed_split(tv_bytes *out, const json_t *risk) {
    char ratio[TV_SPLIT_TEXT_SIZE];
    tv_split_text(number(risk, "presumed_split"), ratio);
    tv_put_format(out,
                  "Its last move was taken for a %s split, and is left out of these figures.\nIf "
                  "it was real, put the line ",
                  ratio);
    cli_put_safe_bytes(out, tv_json_text(risk, "overrule"));
    tv_put_format(out, " in an events file with the header " TV_EVENTS_HEADER "\n");
}

void cli_put_standing_words(tv_bytes *out, const json_t *risk) {
    cli_put_safe_bytes(out, tv_json_text(risk, "symbol"));
    if (json_object_get(risk, "price"))
        tv_put_format(out, " at %s,", cli_price(number(risk, "price")).text);
    tv_put_format(out, " as of %s UTC.\n", cli_moment(number(risk, "time")).text);
    if (strcmp(tv_json_text(risk, "state"), "live") != 0)
        tv_put_format(out, "It is still warming, so these figures can be far out. It needs 30 "
                           "updates and a whole trading day.\n");
    if (json_is_true(json_object_get(risk, "stale")))
        tv_put_format(out, "It is stale: no tick has come for %s.\n",
                      cli_span(number(risk, "idle")).text);
    if (json_array_size(json_object_get(risk, "unconfirmed")))
        tv_put_format(out,
                      "Its latest price is still in doubt, until the next ticks bear it out.\n");
    if (json_object_get(risk, "presumed_split"))
        put_presumed_split(out, risk);
}

static void put_surprise(tv_bytes *out, const json_t *estimate) {
    const double size = number(estimate, "jump_size");
    if (json_is_true(json_object_get(estimate, "jump")) &&
        !json_object_get(estimate, "presumed_split")) {
        const bool absolute = tv_estimate_is_absolute(estimate);
        tv_put_format(out, "It has just jumped by %+.3g%s.\n", absolute ? size : 100 * expm1(size),
                      absolute ? "" : "%");
    }
}

static void put_next_event(tv_bytes *out, const json_t *next, bool absolute) {
    const cli_cell moment = cli_moment(number(next, "time"));
    const char *when = tv_json_text(next, "when");
    tv_put_format(out, "Its next event is ");
    cli_put_safe_bytes(out, tv_json_text(next, "event"));
    if (strcmp(when, "before") == 0 || strcmp(when, "after") == 0)
        tv_put_format(out, " %s the session of %.10s", when, moment.text);
    else if (*when)
        tv_put_format(out, " before or after the session of %.10s", moment.text);
    else if (strstr(moment.text, " 00:00:00"))
        tv_put_format(out, " on %.10s", moment.text);
    else
        tv_put_format(out, " at %.16s UTC", moment.text);
    tv_put_format(out, ", a move of about %s.\n", cli_vol(number(next, "sd"), absolute).text);
}

/* Leaves the line open. False if the estimate lacks that figure. */
static bool put_figure(tv_bytes *out, const char *label, const json_t *estimate, const char *name) {
    const bool is_given = json_object_get(estimate, name);
    if (is_given)
        tv_put_format(out, "\n  %-22s %7s", label, vol_at(estimate, name).text);
    return is_given;
}

static void put_volatilities(tv_bytes *out, const json_t *estimate) {
    tv_put_format(out, "\nAnnual volatility%s:",
                  tv_estimate_is_absolute(estimate) ? ", in units of price" : "");
    if (put_figure(out, "next trading day", estimate, "vol_1d"))
        tv_put_format(out, "  forecast");
    if (put_figure(out, "last trading day", estimate, "realized_1d"))
        tv_put_format(out, "  realised");
    if (put_figure(out, "last 21 trading days", estimate, "realized_21d"))
        tv_put_format(out, "  realised");
    put_figure(out, "at this moment", estimate, "vol");
    tv_put_format(out, "  likely %s to %s", vol_at(estimate, "vol_lo").text,
                  vol_at(estimate, "vol_hi").text);
    if (json_object_get(estimate, "change_1d"))
        tv_put_format(out, "; %s in a day", cli_change(number(estimate, "change_1d")).text);
    if (put_figure(out, "usual at this time", estimate, "usual_vol"))
        tv_put_format(out, "  it was lower than now %.0f%% of the time",
                      floor(number(estimate, "percentile")));
    tv_put_u8(out, '\n');
    if (json_object_get(estimate, "annual_basis"))
        tv_put_format(out, "Until a night is seen, these guess that it trades round the clock.\n");
}

void cli_put_estimate_words(tv_bytes *out, const json_t *reply, const json_t *risk) {
    const json_t *estimate = json_object_get(reply, "estimate");
    const bool absolute = tv_estimate_is_absolute(estimate);
    cli_put_standing_words(out, risk);
    put_surprise(out, estimate);
    if (json_object_get(estimate, "next_event"))
        put_next_event(out, json_object_get(estimate, "next_event"), absolute);
    put_volatilities(out, estimate);
    cli_put_loss_words(out, json_object_get(risk, "risk"),
                       absolute ? CLI_RISK_IN_PRICE : CLI_RISK_IN_LOG_RETURNS,
                       number(risk, "price"));
    tv_put_format(out, "\nFrom %.0f ticks since %.10s.\n", number(estimate, "ticks"),
                  cli_moment(number(reply, "since")).text);
}
