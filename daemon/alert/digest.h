/* The bodies that a webhook gets: one alert with its sentence, or a digest of many. */
#pragma once

#include "daemon/alert/message.h"

/* An alert in the form in which it waits. */
typedef struct {
    tv_alert_kind kind;
    bool raised;
    int64_t time_ns;
    const char *json, *sentence;
} tv_written_alert;

void tv_put_single_post(tv_bytes *out, const tv_written_alert *alert);

/* Starts zeroed, but for `out`, which is empty. */
typedef struct {
    tv_bytes *out;
    tv_bytes sentences;
    size_t count, quoted, counts[TV_ALERT_VAR_ABOVE + 1][2]; /* by kind, and by whether raised */
    int64_t time_ns;
} tv_alert_digest;

bool tv_alert_digest_add(tv_alert_digest *digest,
                         const tv_written_alert *alert); /* false if it is full */
void tv_alert_digest_finish(tv_alert_digest *digest);    /* after at least one */
