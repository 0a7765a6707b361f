/* What an alert says: as JSON, and as a sentence for people. */
#pragma once

#include "daemon/estimator/instrument.h"
#include "daemon/shard/event.h"

/* The values are stored: never renumber them. */
typedef enum {
    TV_ALERT_VOL_ABOVE = TV_CONDITION_HIGH,
    TV_ALERT_VOL_BELOW = TV_CONDITION_LOW,
    TV_ALERT_PERCENTILE_ABOVE = TV_CONDITION_UNUSUAL,
    TV_ALERT_STALE = TV_CONDITION_SILENT,
    TV_ALERT_JUMP,
    TV_ALERT_VAR_ABOVE,
} tv_alert_kind;

typedef struct {
    tv_alert_kind kind;
    const char *symbol; /* or the portfolio's name */
    bool raised, historic;
    bool is_of_vol_1d; /* the threshold is, and not of vol */
    int64_t time_ns, sent_ns;
    int32_t split_day;            /* as in tv_event */
    double threshold;             /* 0 if there is none */
    const tv_estimate *estimate;  /* or NULL */
    const tv_risk_forecast *risk; /* a portfolio's, or NULL; its lowest point is the one watched */
} tv_alert_facts;

const char *tv_alert_kind_name(tv_alert_kind kind);

void tv_encode_alert(tv_bytes *out, const tv_alert_facts *alert);
/* Escaped as Slack and Mattermost need it. */
void tv_put_alert_sentence(tv_bytes *out, const tv_alert_facts *alert);
