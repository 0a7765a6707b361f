/* The gauges of the symbols that metrics.symbols chooses. The shards read them, ahead of their
 * ticks, and the main thread writes them out. */
#include "daemon/alert/message.h"
#include "daemon/estimator/risk.h"
#include "daemon/http/metric_family.h"
#include "daemon/http/response.h"
#include "daemon/shard/shard.h"
#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Member, name after "tickvol_symbol_", and meaning. */
#define GAUGES(X)                                                                                  \
    X(VOL_1D, "vol_1d", "Annual volatility forecast for the next trading day; 0.4 is 40%.")        \
    X(REALIZED_1D, "realized_1d", "Annual volatility realised over the last trading day.")         \
    X(REALIZED_21D, "realized_21d", "Annual volatility realised over the last 21 trading days.")   \
    X(VALUE_AT_RISK, "value_at_risk_1d",                                                           \
      "The fall in log price that the next trading day passes 1 time in 100.")                     \
    X(VOL, "vol", "Annual volatility of this moment.")                                             \
    X(VOL_LO, "vol_lo", "The 5% point of vol.")                                                    \
    X(VOL_HI, "vol_hi", "The 95% point of vol.")                                                   \
    X(USUAL_VOL, "usual_vol", "The median vol of about the last year, at this time of day.")       \
    X(PERCENTILE, "percentile", "From 0 to 100: the share of that time for which vol was lower.")  \
    X(CHANGE_1D, "change_1d", "Vol over that of one trading day before, less 1.")                  \
    X(PRICE, "price", "The last trusted price.")                                                   \
    X(LIVE, "live", "1 once the estimate has stopped warming.")                                    \
    X(STALE, "stale", "1 while the feed is quiet, as it also is when the market is closed.")       \
    X(TIME, "last_tick_timestamp_seconds", "The time of the latest tick.")

#define ENUMERATOR(id, name, help) id,
enum { GAUGES(ENUMERATOR) GAUGE_COUNT };
#define DESCRIPTION(id, name, help) {name, help},
static const struct { const char *name, *help; } gauges[] = {GAUGES(DESCRIPTION)};

enum { CLOCK_EVERY = 256 }; /* symbols passed over */

typedef struct {
    char symbol[TV_SYMBOL_MAX + 1];
    double values[GAUGE_COUNT]; /* NaN where there is none */
    bool raised[TV_CONDITIONS];
} row;

typedef struct {
    tv_task task;
    tv_exchange *exchange;
    const tv_config *config;
    atomic_size_t matches;
    tv_bytes rows[TV_WORKERS_MAX];
} scrape;

static bool is_chosen(const tv_words *globs, const char *symbol) {
    for (size_t i = 0; i < globs->count; i++)
        if (fnmatch(globs->items[i], symbol, 0) == 0)
            return true;
    return false;
}

static void put_row(tv_bytes *out, const tv_entry *entry) {
    row one = {0};
    memcpy(one.symbol, entry->symbol, entry->length);
    memcpy(one.raised, tv_instrument_alerts(entry->instrument)->raised, sizeof one.raised);
    tv_estimate estimate;
    const bool known = tv_instrument_estimate(entry->instrument, &estimate);
    tv_risk_forecast risk;
    const bool has_risk =
        tv_instrument_risk_forecast(entry->instrument, &(tv_risk_horizon){.days = 1},
                                    &(double){0.01}, 1, &risk, &(bool){false});
    one.values[VALUE_AT_RISK] = has_risk ? -risk.tails[0].quantile : NAN;
    one.values[VOL_1D] = known ? estimate.vol_1d : NAN;
    one.values[REALIZED_1D] = known && estimate.has_realized_1d ? estimate.realized_1d : NAN;
    one.values[REALIZED_21D] = known && estimate.has_realized_21d ? estimate.realized_21d : NAN;
    one.values[VOL] = known ? estimate.vol : NAN;
    one.values[VOL_LO] = known ? estimate.vol_lo : NAN;
    one.values[VOL_HI] = known ? estimate.vol_hi : NAN;
    one.values[USUAL_VOL] = known && estimate.has_usual ? estimate.usual_vol : NAN;
    one.values[PERCENTILE] = known && estimate.has_usual ? estimate.percentile : NAN;
    one.values[CHANGE_1D] = known && estimate.has_change ? estimate.change_1d : NAN;
    one.values[PRICE] = known && estimate.has_price ? estimate.price : NAN;
    one.values[LIVE] = known && estimate.live;
    one.values[STALE] = entry->stale;
    one.values[TIME] = (double)tv_instrument_describe(entry->instrument).time_ns / TV_NS_PER_S;
    tv_put_raw(out, &one, sizeof one);
}

/* A symbol keeps its place on its shard, so the same ones are left out at each scrape. */
static bool read_shard(tv_task *task, tv_shard *shard) {
    scrape *job = TV_OWNER(task, scrape, task);
    const tv_options *options = &job->config->options;
    tv_bytes *rows = &job->rows[tv_shard_index(shard)];
    size_t passed = 0;
    for (const tv_entry *entry; (entry = tv_shard_next(shard));) {
        const bool chosen = is_chosen(&options->metrics.symbols, entry->symbol);
        const bool fits = chosen && rows->size / sizeof(row) < options->metrics.max_symbols;
        job->matches += chosen;
        if (fits)
            put_row(rows, entry);
        if ((fits || ++passed % CLOCK_EVERY == 0) && tv_shard_out_of_time(shard))
            return false;
    }
    return true;
}

static void put_rows(tv_bytes *out, const row *rows, size_t count) {
    for (size_t g = 0; g < GAUGE_COUNT; g++) {
        tv_put_metric_family(out, "symbol_", gauges[g].name, "gauge", gauges[g].help);
        for (size_t i = 0; i < count; i++)
            if (!isnan(rows[i].values[g])) {
                tv_put_series(out, "symbol", gauges[g].name, rows[i].symbol);
                TV_PUT_LITERAL(out, "} ");
                tv_put_json_double(out, rows[i].values[g]);
                TV_PUT_LITERAL(out, "\n");
            }
    }
    tv_put_metric_family(out, "symbol_", "alert", "gauge", "1 while an alert of this kind stands.");
    for (size_t i = 0; i < count; i++)
        for (size_t c = 0; c < TV_CONDITIONS; c++) {
            tv_put_series(out, "symbol", "alert", rows[i].symbol);
            tv_put_format(out, ",kind=\"%s\"} %d\n", tv_alert_kind_name((tv_alert_kind)c),
                          rows[i].raised[c]);
        }
}

static int by_symbol(const void *a, const void *b) {
    return strcmp(((const row *)a)->symbol, ((const row *)b)->symbol);
}

static void finish(tv_task *task) {
    scrape *job = TV_OWNER(task, scrape, task);
    tv_bytes *all = &job->rows[0], *out = &job->exchange->body;
    for (tv_bytes *part = all + 1; part < all + TV_WORKERS_MAX; part++) {
        all->failed |= part->failed;
        tv_put_raw(all, part->data, part->size);
        tv_bytes_free(part);
    }
    size_t count = all->size / sizeof(row);
    if (count)
        qsort(all->data, count, sizeof(row), by_symbol);
    if (count > job->config->options.metrics.max_symbols)
        count = job->config->options.metrics.max_symbols;
    put_rows(out, (const row *)all->data, count);
    tv_put_metric_family(out, "metrics_", "symbols_left_out", "gauge",
                         "Symbols that match metrics.symbols, but are past metrics.max_symbols.");
    tv_put_format(out, "tickvol_metrics_symbols_left_out %zu\n", job->matches - count);
    out->failed |= all->failed;
    job->exchange->http->core->pending_work--;
    tv_exchange_answer(job->exchange, NULL);
    tv_bytes_free(all);
    tv_config_release(job->config);
    free(job);
}

enum MHD_Result tv_http_add_symbol_metrics(tv_exchange *exchange) {
    tv_core *core = exchange->http->core;
    scrape *job = calloc(1, sizeof *job);
    if (!job)
        return MHD_NO;
    job->task.run = read_shard;
    job->task.done = finish;
    job->task.timing = TV_AT_ONCE;
    job->exchange = exchange;
    job->config = tv_config_retain(core->config);
    core->pending_work++;
    tv_shards_run(core->shards, &job->task, NULL);
    return tv_respond_later(exchange);
}
