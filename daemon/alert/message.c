#include "daemon/alert/message.h"

#include "daemon/shard/thresholds.h"
#include "proto/base/decimal.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/note.h"
#include "proto/times.h"

#include <math.h>
#include <string.h>

const char *tv_alert_kind_name(tv_alert_kind kind) {
    return kind == TV_ALERT_JUMP        ? "jump"
           : kind == TV_ALERT_VAR_ABOVE ? "var_above"
                                        : tv_condition_name((tv_condition)kind);
}

/* Chat programs read <...> as a link or a mention, and other marks unless they are in backquotes.
 */
static void put_name(tv_bytes *out, const char *name) {
    const bool has_marks = strpbrk(name, "@*~[`#") || *name == '_';
    tv_put_raw(out, "`", has_marks);
    for (; *name; name++)
        if (*name == '&')
            TV_PUT_LITERAL(out, "&amp;");
        else if (*name == '<')
            TV_PUT_LITERAL(out, "&lt;");
        else if (*name == '>')
            TV_PUT_LITERAL(out, "&gt;");
        else
            tv_put_raw(out, *name == '`' ? "'" : name, 1);
    tv_put_raw(out, "`", has_marks);
}

static void put_vol(tv_bytes *out, const tv_estimate *estimate, double vol) {
    if (estimate->absolute)
        tv_put_format(out, "%.4g", vol);
    else
        tv_put_format(out, "%.4g%%", round(1000 * vol) / 10);
}

static void put_level(tv_bytes *out, const tv_alert_facts *alert) {
    const tv_estimate *estimate = alert->estimate;
    tv_put_format(out, "volatility %sis ", alert->is_of_vol_1d ? "for the next trading day " : "");
    put_vol(out, estimate, alert->is_of_vol_1d ? estimate->vol_1d : estimate->vol);
    TV_PUT_LITERAL(out, " a year");
    if (alert->raised && alert->kind != TV_ALERT_PERCENTILE_ABOVE) {
        tv_put_format(out, ", %s the threshold of ",
                      alert->kind == TV_ALERT_VOL_ABOVE ? "above" : "below");
        put_vol(out, estimate, alert->threshold);
    }
    if (estimate->has_usual && !alert->is_of_vol_1d) {
        TV_PUT_LITERAL(out, "; it is usually ");
        put_vol(out, estimate, estimate->usual_vol);
        tv_put_format(out, ", and was lower %.0f%% of the time", floor(estimate->percentile));
    }
}

static void put_loss(tv_bytes *out, const tv_alert_facts *alert) {
    const tv_risk_tail *tail = &alert->risk->tails[0];
    tv_put_format(out, "the portfolio's %g%% value at risk over %s is %.2f", 100 * (1 - tail->p),
                  alert->risk->horizon.text, -tail->quantile);
    if (alert->raised)
        tv_put_format(out, ", above the threshold of %.15g", alert->threshold);
}

static bool is_split(const tv_alert_facts *alert) {
    return alert->kind == TV_ALERT_JUMP && alert->estimate->has_presumed_split;
}

static void make_overruling_line(const tv_alert_facts *alert, char line[TV_EVENT_LINE_SIZE]) {
    const int64_t utc_day = (int64_t)floor((double)alert->time_ns / TV_NS_PER_S / 86400);
    tv_event_line(alert->symbol, alert->split_day ? alert->split_day : utc_day, "move", line);
}

static void put_split(tv_bytes *out, const tv_alert_facts *alert) {
    char ratio[TV_SPLIT_TEXT_SIZE], line[TV_EVENT_LINE_SIZE];
    tv_split_text(alert->estimate->presumed_split, ratio);
    make_overruling_line(alert, line);
    tv_put_format(out, "presumed a %s split, and took it out; if the move was real, put the line ",
                  ratio);
    put_name(out, line);
    TV_PUT_LITERAL(out, " in an events file with the header " TV_EVENTS_HEADER);
}

void tv_put_alert_sentence(tv_bytes *out, const tv_alert_facts *alert) {
    const tv_estimate *estimate = alert->estimate;
    put_name(out, alert->symbol);
    tv_put_format(out, ": %s %s: ", tv_alert_kind_name(alert->kind),
                  alert->raised ? "raised" : "cleared");
    if (alert->risk)
        put_loss(out, alert);
    else if (alert->kind == TV_ALERT_STALE && alert->raised)
        TV_PUT_LITERAL(out, "its ticks have stopped");
    else if (alert->kind == TV_ALERT_STALE)
        TV_PUT_LITERAL(out, "it is no longer waiting for a tick");
    else if (!estimate)
        TV_PUT_LITERAL(out, "it was reset or removed");
    else if (alert->kind != TV_ALERT_JUMP)
        put_level(out, alert);
    else if (is_split(alert))
        put_split(out, alert);
    else if (estimate->absolute)
        tv_put_format(out, "the price jumped by %+.4g", estimate->jump_size);
    else
        tv_put_format(out, "the price jumped by %+.2f%%", 100 * expm1(estimate->jump_size));
    char time[TV_NUMBER_SIZE];
    tv_format_rfc3339(time, alert->time_ns);
    tv_put_format(out, " (%.10s %.8s UTC)", time, strchr(time, 'T') + 1);
}

static void put_estimate(tv_bytes *out, const tv_alert_facts *alert) {
    const tv_estimate *estimate = alert->estimate;
    tv_member_count(out, "seq", estimate->seq);
    tv_member_number(out, "vol", estimate->vol);
    if (estimate->has_vol_1d)
        tv_member_number(out, "vol_1d", estimate->vol_1d);
    if (alert->is_of_vol_1d)
        tv_member_text(out, "measure", "vol_1d");
    tv_members_price(out, estimate);
    if (estimate->has_usual) {
        tv_member_number(out, "usual_vol", estimate->usual_vol);
        tv_member_number(out, "percentile", estimate->percentile);
    }
    if (alert->kind == TV_ALERT_JUMP)
        tv_member_number(out, "size", estimate->jump_size);
    if (is_split(alert)) {
        char line[TV_EVENT_LINE_SIZE];
        make_overruling_line(alert, line);
        tv_member_number(out, "presumed_split", estimate->presumed_split);
        tv_member_text(out, "overrule", line);
    }
}

void tv_encode_alert(tv_bytes *out, const tv_alert_facts *alert) {
    tv_open_object(out, NULL);
    tv_member_text(out, "symbol", alert->symbol);
    tv_member_text(out, "kind", tv_alert_kind_name(alert->kind));
    tv_member_text(out, "state", alert->raised ? "raised" : "cleared");
    tv_member_time(out, "time", alert->time_ns);
    tv_member_time(out, "sent", alert->sent_ns);
    if (alert->estimate)
        put_estimate(out, alert);
    if (alert->risk) {
        tv_member_text(out, "portfolio", alert->symbol);
        tv_member_number(out, "value_at_risk", -alert->risk->tails[0].quantile);
        tv_member_text(out, "horizon", alert->risk->horizon.text);
        tv_member_number(out, "p", alert->risk->tails[0].p);
    }
    if (alert->threshold > 0)
        tv_member_number(out, "threshold", alert->threshold);
    if (alert->historic)
        tv_member_flag(out, "historic", true);
    tv_close_object(out);
}
