#include "daemon/alert/digest.h"

#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <string.h>

enum {
    BODY_MAX = 200000, /* bytes of alerts, since receivers limit a request's size */
    QUOTED_MAX = 1200, /* bytes of sentences: Discord refuses a text of over 2,000 characters */
};

void tv_put_single_post(tv_bytes *out, const tv_written_alert *alert) {
    tv_put_raw(out, alert->json, strlen(alert->json) - strlen("}"));
    tv_member_text(out, "text", alert->sentence);
    tv_close_object(out);
}

bool tv_alert_digest_add(tv_alert_digest *digest, const tv_written_alert *alert) {
    tv_bytes *out = digest->out;
    if (out->size > BODY_MAX)
        return false;
    tv_put_format(out, "%s%s", digest->count ? "," : "{\"alerts\":[", alert->json);
    if (digest->quoted == digest->count &&
        digest->sentences.size + strlen(alert->sentence) < QUOTED_MAX) {
        tv_put_format(&digest->sentences, "\n%s", alert->sentence);
        digest->quoted++;
    }
    digest->count++;
    digest->counts[alert->kind][alert->raised]++;
    digest->time_ns = alert->time_ns;
    return true;
}

static void put_summary(tv_bytes *text, const tv_alert_digest *digest) {
    tv_put_format(text, "%zu alerts", digest->count);
    const char *mark = ":";
    for (tv_alert_kind kind = 0; kind <= TV_ALERT_VAR_ABOVE; kind++) {
        for (int raised = 1; raised >= 0; raised--) {
            if (!digest->counts[kind][raised])
                continue;
            tv_put_format(text, "%s %zu %s %s", mark, digest->counts[kind][raised],
                          tv_alert_kind_name(kind), raised ? "raised" : "cleared");
            mark = ",";
        }
    }
    tv_put_raw(text, digest->sentences.data, digest->sentences.size);
    if (digest->quoted < digest->count)
        tv_put_format(text, "\nand %zu more", digest->count - digest->quoted);
    tv_put_u8(text, 0);
}

/* It has every member that all alerts have, so that a receiver can pass over it by its kind. */
void tv_alert_digest_finish(tv_alert_digest *digest) {
    tv_bytes *out = digest->out, text = {0};
    put_summary(&text, digest);
    tv_close_array(out);
    tv_member_text(out, "symbol", "");
    tv_member_text(out, "kind", "digest");
    tv_member_text(out, "state", "raised");
    tv_member_time(out, "time", digest->time_ns);
    tv_member_time(out, "sent", tv_time_now_ns());
    out->failed |= text.failed || digest->sentences.failed;
    if (!text.failed)
        tv_member_text(out, "text", (const char *)text.data);
    tv_close_object(out);
    tv_bytes_free(&text);
    tv_bytes_free(&digest->sentences);
}
