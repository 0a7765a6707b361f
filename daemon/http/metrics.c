/* /metrics, in Prometheus' text format, and /healthz.
 * The main thread answers both by itself, unless symbols have gauges of their own. */
#include "daemon/core/health.h"
#include "daemon/estimator/settings.h"
#include "daemon/http/metric_family.h"
#include "daemon/http/portfolio_metrics.h"
#include "daemon/http/response.h"
#include "daemon/runtime/counters.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <inttypes.h>
#include <math.h>

static void put_gauge(tv_bytes *out, const char *name, const char *help, double value) {
    tv_put_metric_family(out, name, "", "gauge", help);
    tv_put_format(out, "tickvol_%s %.15g\n", name, value);
}

static void put_counts(tv_bytes *out) {
    tv_put_metric_family(out, "ticks", "_total", "counter", "Ticks, by what became of them.");
    for (tv_verdict verdict = 0; verdict < TV_VERDICT_COUNT; verdict++)
        tv_put_format(out, "tickvol_ticks_total{outcome=\"%s\"} %" PRIu64 "\n",
                      tv_verdict_name(verdict), tv_ticks_read(verdict));
    tv_put_metric_family(out, "notes", "_total", "counter",
                         "What was guessed, set aside or not applied.");
    for (tv_note_kind kind = 0; kind < TV_NOTE_KINDS; kind++)
        tv_put_format(out, "tickvol_notes_total{kind=\"%s\"} %" PRIu64 "\n",
                      tv_note_kind_name(kind), tv_notes_read(kind));
    for (tv_counter counter = 0; counter < TV_COUNTER_COUNT; counter++) {
        const tv_reading reading = tv_counter_read(counter);
        tv_put_metric_family(out, reading.name, "_total", "counter", reading.help);
        tv_put_format(out, "tickvol_%s_total %" PRIu64 "\n", reading.name, reading.value);
    }
    for (tv_gauge gauge = 0; gauge < TV_GAUGE_COUNT; gauge++) {
        const tv_reading reading = tv_gauge_read(gauge);
        put_gauge(out, reading.name, reading.help, (double)reading.value);
    }
}

static void put_latency(tv_bytes *out) {
    static const char name[] = "tick_latency_seconds";
    const tv_latency latency = tv_latency_read();
    tv_put_metric_family(out, name, "", "histogram",
                         "The time from reading a tick off its socket until its filter has it.");
    for (size_t i = 0; i < TV_LATENCY_BUCKETS; i++) {
        char bound[TV_NUMBER_SIZE];
        tv_format_double(bound, latency.bound_s[i]);
        tv_put_format(out, "tickvol_%s_bucket{le=\"%s\"} %" PRIu64 "\n", name,
                      isinf(latency.bound_s[i]) ? "+Inf" : bound, latency.within[i]);
    }
    tv_put_format(out, "tickvol_%s_sum %.15g\ntickvol_%s_count %" PRIu64 "\n", name, latency.sum_s,
                  name, latency.within[TV_LATENCY_BUCKETS - 1]);
}

static bool is_healthy(const tv_http *http, tv_error *why) {
    return http->serving ? tv_core_healthy(http->core, why)
                         : TV_FAIL(why, TV_ERR_BUSY, "the daemon is starting or stopping");
}

enum MHD_Result tv_http_metrics(tv_exchange *exchange) {
    const tv_core *core = exchange->http->core;
    tv_bytes *out = &exchange->body;
    tv_error why;
    tv_put_metric_family(out, "build_info", "", "gauge",
                         "The version, and the vector code in use.");
    tv_put_format(out, "tickvol_build_info{version=\"" TV_VERSION "\",cpu=\"%s\"} 1\n",
                  tv_cpu_in_use());
    put_gauge(out, "healthy", "1 while /healthz answers 200.", is_healthy(exchange->http, &why));
    put_gauge(out, "uptime_seconds", "The time since the daemon started.",
              (double)(tv_monotonic_now_ns() - core->started_ns) / 1e9);
    put_gauge(out, "workers", "Filter threads.", (double)tv_shards_count(core->shards));
    put_gauge(out, "commit_lag_seconds", "The age of the oldest write that waits for the disk.",
              (double)tv_store_lag_ns(core->store) / 1e9);
    put_gauge(out, "store_bytes", "The size of the store with its write-ahead log.",
              (double)tv_store_file_bytes(core->store));
    put_counts(out);
    put_latency(out);
    tv_put_portfolio_metrics(out, core->portfolios);
    exchange->type = "text/plain; version=0.0.4; charset=utf-8";
    /* A stuck worker would never answer, and then the other metrics matter most. */
    if (core->config->options.metrics.symbols.count && exchange->http->serving &&
        tv_shards_longest_step_ns(core->shards) < TV_NS_PER_S)
        return tv_http_add_symbol_metrics(exchange);
    return tv_respond_body(exchange, MHD_HTTP_OK, exchange->type);
}

/* It needs no token, so where there is one the causes, which may name a path, are left to `status`.
 */
enum MHD_Result tv_http_health(tv_exchange *exchange) {
    tv_error why;
    const bool healthy = is_healthy(exchange->http, &why);
    const bool is_open = !exchange->http->core->config->keys.http_token;
    tv_bytes *out = &exchange->body;
    tv_open_object(out, NULL);
    tv_member_flag(out, "ok", healthy);
    if (!healthy)
        tv_member_text(out, "error",
                       is_open ? why.message : "not healthy: tickvol status says why");
    tv_put_problems(out, is_open);
    tv_close_object(out);
    return tv_respond_body(exchange, healthy ? MHD_HTTP_OK : MHD_HTTP_SERVICE_UNAVAILABLE,
                           TV_JSON_TYPE);
}
