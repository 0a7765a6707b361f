#include "daemon/alert/alerts.h"

#include "daemon/runtime/counters.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    const char *kind; /* NULL for an event that is no alert */
    bool raised;
    double threshold;
} meaning;

static meaning meaning_of(const tv_core *core, const tv_event *event) {
    if (event->kind == TV_EVENT_ESTIMATE || event->kind == TV_EVENT_RISK)
        return (meaning){0};
    const tv_options *options = tv_config_options_for(core->config, "alert", event->symbol);
    switch (event->kind) {
    case TV_EVENT_JUMP:
        return (meaning){options->alert.jumps ? "jump" : NULL, true, 0};
    case TV_EVENT_STALE:
    case TV_EVENT_FRESH:
        return (meaning){options->alert.stale ? "stale" : NULL, event->kind == TV_EVENT_STALE, 0};
    case TV_EVENT_HIGH:
    case TV_EVENT_NOT_HIGH:
        return (meaning){"vol_above", event->kind == TV_EVENT_HIGH, options->alert.vol_above};
    case TV_EVENT_LOW:
    case TV_EVENT_NOT_LOW:
        return (meaning){"vol_below", event->kind == TV_EVENT_LOW, options->alert.vol_below};
    default:
        return (meaning){0};
    }
}

static void encode(tv_bytes *out, const tv_event *event, meaning what) {
    const tv_estimate *estimate = event->estimate;
    const int64_t now_ns = tv_time_now_ns();
    tv_open_object(out, NULL);
    tv_member_text(out, "symbol", event->symbol);
    tv_member_text(out, "kind", what.kind);
    tv_member_text(out, "state", what.raised ? "raised" : "cleared");
    tv_member_time(out, "time", estimate ? estimate->time_ns : now_ns);
    tv_member_time(out, "sent", now_ns);
    if (estimate) {
        tv_member_count(out, "seq", estimate->seq);
        tv_member_number(out, "vol", estimate->vol);
        tv_members_price(out, estimate);
        if (event->kind == TV_EVENT_JUMP)
            tv_member_number(out, "size", estimate->jump_size);
    }
    if (what.threshold > 0)
        tv_member_number(out, "threshold", what.threshold);
    tv_close_object(out);
}

static void hear(tv_listener *listener, const tv_event *event) {
    tv_alerts *alerts = TV_OWNER(listener, tv_alerts, listener);
    const meaning what = meaning_of(alerts->core, event);
    if (!what.kind)
        return;
    if (!alerts->kept && !(alerts->kept = calloc(TV_ALERTS_KEPT, sizeof *alerts->kept))) {
        tv_count(TV_EVENTS_DROPPED, 1);
        return;
    }
    tv_alert *alert = &alerts->kept[++alerts->count % TV_ALERTS_KEPT];
    snprintf(alert->symbol, sizeof alert->symbol, "%s", event->symbol);
    tv_bytes_clear(&alert->json);
    encode(&alert->json, event, what);
    tv_count(alert->json.failed ? TV_EVENTS_DROPPED : TV_ALERTS, alert->json.failed || what.raised);
    char topic[TV_TOPIC_SIZE];
    tv_topic_make(topic, TV_TOPIC_ALERT, event->symbol);
    if (!alert->json.failed)
        tv_net_publish(alerts->net, topic, alert->json.data, alert->json.size);
}

void tv_alerts_open(tv_alerts *alerts, tv_core *core, tv_net *net) {
    *alerts = (tv_alerts){.listener.hear = hear, .core = core, .net = net};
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
