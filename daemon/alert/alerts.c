#include "daemon/alert/alerts.h"

#include "daemon/runtime/counters.h"
#include "proto/times.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* False for an event that is no alert. */
static bool interpret(const tv_config *config, const tv_event *event, tv_alert_facts *alert) {
    static const struct {
        bool is_alert, raised;
        tv_alert_kind kind;
    } meanings[TV_EVENT_KINDS] = {
        [TV_EVENT_JUMP] = {true, true, TV_ALERT_JUMP},
        [TV_EVENT_HIGH] = {true, true, TV_ALERT_VOL_ABOVE},
        [TV_EVENT_NOT_HIGH] = {true, false, TV_ALERT_VOL_ABOVE},
        [TV_EVENT_LOW] = {true, true, TV_ALERT_VOL_BELOW},
        [TV_EVENT_NOT_LOW] = {true, false, TV_ALERT_VOL_BELOW},
        [TV_EVENT_UNUSUAL] = {true, true, TV_ALERT_PERCENTILE_ABOVE},
        [TV_EVENT_NOT_UNUSUAL] = {true, false, TV_ALERT_PERCENTILE_ABOVE},
        [TV_EVENT_SILENT] = {true, true, TV_ALERT_STALE},
        [TV_EVENT_NOT_SILENT] = {true, false, TV_ALERT_STALE},
    };
    if (!meanings[event->kind].is_alert)
        return false;
    const tv_options *options = tv_config_options_for(config, "alert", event->symbol);
    const double thresholds[TV_ALERT_JUMP + 1] = {[TV_ALERT_VOL_ABOVE] = options->alert.vol_above,
                                                  [TV_ALERT_VOL_BELOW] = options->alert.vol_below,
                                                  [TV_ALERT_PERCENTILE_ABOVE] =
                                                      options->alert.percentile_above};
    const int64_t now_ns = tv_time_now_ns();
    *alert = (tv_alert_facts){.kind = meanings[event->kind].kind,
                              .symbol = event->symbol,
                              .raised = meanings[event->kind].raised,
                              .historic = event->historic,
                              .split_day = event->split_day,
                              .time_ns = event->estimate ? event->estimate->time_ns : now_ns,
                              .sent_ns = now_ns,
                              .threshold = thresholds[meanings[event->kind].kind],
                              .estimate = event->estimate};
    alert->is_of_vol_1d = options->alert.measure == TV_MEASURE_VOL_1D &&
                          (alert->kind == TV_ALERT_VOL_ABOVE || alert->kind == TV_ALERT_VOL_BELOW);
    return alert->kind != TV_ALERT_JUMP || options->alert.jumps;
}

/* A daemon that takes a partition over applies again the ticks of its owner's last moments, and
 * finds a stale symbol stale again. It has heard the alerts that the owner made of them. */
static bool is_repeat(const tv_alerts *alerts, const tv_alert_facts *alert) {
    for (uint64_t back = 0; back < alerts->count && back < TV_ALERTS_KEPT; back++) {
        const tv_alert *past = &alerts->kept[(alerts->count - back) % TV_ALERTS_KEPT];
        if (past->kind != alert->kind || strcmp(past->symbol, alert->symbol) != 0)
            continue;
        if (!alert->estimate)
            return past->raised == alert->raised;
        if (!past->seq)
            return false; /* the symbol has been reset since any earlier one */
        if (past->seq == alert->estimate->seq && past->raised == alert->raised)
            return true;
    }
    return false;
}

static void post(tv_alerts *alerts, const tv_alert_facts *alert) {
    const char *section_of = alert->kind == TV_ALERT_VAR_ABOVE ? "" : alert->symbol;
    if (!alert->historic && tv_webhook_is_set(&alerts->webhook, section_of))
        tv_webhook_post(&alerts->webhook, section_of, alert);
}

/* NULL while much waits for the disk: the journal has the better claim to that memory. */
static tv_write *new_write(const tv_core *core) {
    const bool has_room =
        tv_store_queued_journal_bytes(core->store) < core->config->options.store.queue_bytes / 2;
    tv_write *write = has_room ? tv_store_new_write(core->store) : NULL;
    if (write)
        write->started_ns = tv_monotonic_now_ns();
    return write;
}

static void submit(const tv_core *core, tv_write *write, bool is_whole) {
    (is_whole ? tv_store_submit : tv_store_discard)(core->store, write);
    tv_count(TV_EVENTS_DROPPED, !is_whole);
}

/* Presumed splits are counted apart, so that other jumps do not push them out. */
static void store(const tv_core *core, const tv_alert_facts *alert, const tv_bytes *json) {
    enum { PRESUMED_SPLIT = 100 };
    const bool is_split =
        alert->kind == TV_ALERT_JUMP && alert->estimate && alert->estimate->has_presumed_split;
    tv_write *write = new_write(core);
    submit(core, write,
           write &&
               tv_write_alert(write, alert->symbol, is_split ? PRESUMED_SPLIT : alert->kind, json));
}

/* A portfolio may have the symbol's name. */
static void forget(const tv_core *core, const char *symbol) {
    tv_write *write = new_write(core);
    submit(core, write, write && tv_write_alerts_removal(write, symbol, TV_ALERT_VAR_ABOVE));
}

void tv_alerts_tell(tv_alerts *alerts, const tv_alert_facts *alert, bool is_own) {
    if (is_own)
        post(alerts, alert);
    if (!alerts->kept && !(alerts->kept = calloc(TV_ALERTS_KEPT, sizeof *alerts->kept))) {
        tv_count(TV_EVENTS_DROPPED, 1);
        return;
    }
    tv_alert *kept = &alerts->kept[++alerts->count % TV_ALERTS_KEPT];
    snprintf(kept->symbol, sizeof kept->symbol, "%s", alert->symbol);
    kept->kind = alert->kind;
    kept->raised = alert->raised;
    kept->seq = alert->estimate ? alert->estimate->seq : 0;
    tv_bytes_clear(&kept->json);
    tv_encode_alert(&kept->json, alert);
    tv_count(kept->json.failed ? TV_EVENTS_DROPPED : TV_ALERTS, kept->json.failed || alert->raised);
    char topic[TV_TOPIC_SIZE];
    tv_topic_make(topic, TV_TOPIC_ALERT, alert->symbol);
    if (kept->json.failed)
        return;
    tv_net_publish(alerts->net, topic, kept->json.data, kept->json.size);
    store(alerts->core, alert, &kept->json);
}

static void hear(tv_listener *listener, const tv_event *event) {
    tv_alerts *alerts = TV_OWNER(listener, tv_alerts, listener);
    tv_alert_facts alert;
    if (event->kind == TV_EVENT_REMOVED)
        forget(alerts->core, event->symbol);
    if (interpret(alerts->core->config, event, &alert) &&
        !(alerts->core->peers && is_repeat(alerts, &alert)))
        tv_alerts_tell(alerts, &alert, !event->relayed);
}

void tv_alerts_open(tv_alerts *alerts, tv_core *core, tv_net *net) {
    *alerts = (tv_alerts){.listener.hear = hear, .core = core, .net = net};
    tv_webhook_open(&alerts->webhook, core);
    tv_shards_listen(core->shards, &alerts->listener);
}

void tv_alerts_close(tv_alerts *alerts) {
    for (size_t i = 0; alerts->kept && i < TV_ALERTS_KEPT; i++)
        tv_bytes_free(&alerts->kept[i].json);
    free(alerts->kept);
}

const tv_alert *tv_alerts_next(const tv_alerts *alerts, uint64_t *cursor) {
    if (alerts->count - *cursor > TV_ALERTS_KEPT)
        *cursor = alerts->count - TV_ALERTS_KEPT;
    while (*cursor < alerts->count) {
        const tv_alert *alert = &alerts->kept[++*cursor % TV_ALERTS_KEPT];
        if (!alert->json.failed)
            return alert;
    }
    return NULL;
}
