/* list: gathers the names first, so that estimates are computed only for the page asked for. */
#include "daemon/control/request.h"

#include "proto/estimate_fields.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char symbol[TV_SYMBOL_MAX + 1];
    double rank; /* the higher come first; equal ranks go by symbol */
    size_t shard;
    size_t offset, size; /* of its JSON, in its shard's buffer */
} row;

typedef struct {
    const char *match, *after;
    uint64_t limit;
    bool brief, alerting;
    const tv_column *order; /* a number of the estimate, or NULL to go by symbol */
    atomic_size_t total;
    tv_bytes by_shard[TV_WORKERS_MAX]; /* first rows, then JSON */
    tv_bytes page;
    size_t count;
} listing;

static listing *listing_of(tv_task *task) {
    return (listing *)TV_REQUEST(task)->state;
}

static row *rows_of(const listing *list) {
    return (row *)(void *)list->page.data;
}

/* Those that are warming, or lack the number, come last. */
static double rank_of(const tv_instrument *instrument, const tv_column *order) {
    if (!tv_instrument_is_live(instrument))
        return -1;
    tv_estimate estimate;
    if (order->offset == offsetof(tv_estimate, percentile))
        return tv_instrument_percentile(instrument, &estimate.percentile) ? estimate.percentile
                                                                          : -1;
    return tv_instrument_estimate(instrument, &estimate) && tv_column_is_given(order, &estimate)
               ? TV_COLUMN_VALUE(double, order, &estimate)
               : -1;
}

static bool is_past_a_threshold(const tv_entry *entry) {
    const bool *raised = tv_instrument_alerts(entry->instrument)->raised;
    return raised[TV_CONDITION_HIGH] || raised[TV_CONDITION_LOW] || raised[TV_CONDITION_UNUSUAL];
}

static bool gather(tv_task *task, tv_shard *shard) {
    listing *list = listing_of(task);
    row found = {.shard = tv_shard_index(shard)};
    for (const tv_entry *entry; (entry = tv_shard_next(shard));) {
        if ((!list->alerting || is_past_a_threshold(entry)) &&
            (!list->match || fnmatch(list->match, entry->symbol, 0) == 0)) {
            list->total++;
            memcpy(found.symbol, entry->symbol, entry->length + 1U);
            found.rank = list->order ? rank_of(entry->instrument, list->order) : 0;
            if (strcmp(entry->symbol, list->after) > 0)
                tv_put_raw(&list->by_shard[found.shard], &found, sizeof found);
        }
        if (tv_shard_out_of_time(shard))
            return false;
    }
    return true;
}

static void put_estimate_part(tv_bytes *out, const tv_entry *entry) {
    tv_estimate estimate;
    if (tv_instrument_estimate(entry->instrument, &estimate))
        tv_put_estimate_members(out, tv_estimate_listed, &estimate);
    else
        tv_member_text(out, "state", "warming");
    if (tv_instrument_is_unconfirmed(entry->instrument)) {
        tv_open_array(out, "unconfirmed");
        tv_member_text(out, NULL, entry->symbol);
        tv_close_array(out);
    }
    tv_put_presumed_split(out, entry);
}

static void put_entry(tv_bytes *out, const tv_entry *entry, bool brief, row *place) {
    const tv_instrument_facts facts = tv_instrument_describe(entry->instrument);
    tv_open_object(out, NULL);
    place->offset = out->size - 1;
    tv_member_text(out, "symbol", entry->symbol);
    if (!brief)
        put_estimate_part(out, entry);
    tv_put_idleness(out, entry);
    tv_put_standing_alerts(out, entry);
    tv_member_time(out, "time", facts.time_ns);
    tv_member_count(out, "ticks", facts.ticks);
    tv_member_count(out, "seq", facts.updates);
    tv_member_count(out, "jumps", facts.jumps);
    tv_close_object(out);
    place->size = out->size - place->offset;
}

static bool describe(tv_task *task, tv_shard *shard) {
    listing *list = listing_of(task);
    for (size_t *cursor = tv_shard_cursor(shard); *cursor < list->count;) {
        row *next = &rows_of(list)[(*cursor)++];
        if (next->shard != tv_shard_index(shard))
            continue;
        const tv_entry *entry = tv_shard_find(shard, next->symbol);
        if (entry)
            put_entry(&list->by_shard[next->shard], entry, list->brief, next);
        if (tv_shard_out_of_time(shard))
            return false;
    }
    return true;
}

static void reply(tv_task *task) {
    tv_bytes *out = &TV_REQUEST(task)->reply;
    listing *list = listing_of(task);
    out->failed |= list->page.failed;
    for (size_t i = 0; i < TV_WORKERS_MAX; i++)
        out->failed |= list->by_shard[i].failed;
    tv_member_count(out, "total", list->total);
    tv_open_array(out, "symbols");
    for (size_t i = 0; i < list->count && !out->failed; i++) {
        const row *next = &rows_of(list)[i];
        if (next->size) { /* else it was removed in between */
            tv_member_name(out, NULL);
            tv_put_raw(out, list->by_shard[next->shard].data + next->offset, next->size);
        }
    }
    tv_close_array(out);
    for (size_t i = 0; i < TV_WORKERS_MAX; i++)
        tv_bytes_free(&list->by_shard[i]);
    tv_bytes_free(&list->page);
    tv_request_finish(TV_REQUEST(task));
}

static int by_rank(const void *a, const void *b) {
    const row *first = a, *second = b;
    if (first->rank != second->rank)
        return first->rank > second->rank ? -1 : 1;
    return strcmp(first->symbol, second->symbol);
}

static void choose_page(tv_task *task) {
    listing *list = listing_of(task);
    for (tv_bytes *found = list->by_shard; found < list->by_shard + TV_WORKERS_MAX; found++) {
        list->page.failed |= found->failed;
        tv_put_raw(&list->page, found->data, found->size);
        tv_bytes_clear(found);
    }
    const size_t count = list->page.size / sizeof(row);
    if (count)
        qsort(rows_of(list), count, sizeof(row), by_rank);
    list->count = count < list->limit ? count : list->limit;
    tv_request_run(TV_REQUEST(task), TV_AT_ONCE, describe, reply);
}

static bool read_order(tv_request *request, listing *list) {
    const char *sort = "symbol";
    if (!tv_request_text(request, "sort", &sort))
        return false;
    for (const tv_column *const *field = tv_estimate_ranked; *field; field++)
        if (strcmp(sort, (*field)->name) == 0)
            list->order = *field;
    if (!list->order && strcmp(sort, "symbol") != 0)
        return TV_FAIL(&request->error, TV_ERR_INVALID,
                       "sort must be symbol, percentile, vol, vol_1d, realized_1d or realized_21d");
    if (list->order && (list->brief || *list->after))
        return TV_FAIL(&request->error, TV_ERR_INVALID,
                       "sort by %s takes neither after nor brief: use limit", sort);
    return true;
}

static bool start_list(tv_request *request) {
    listing *list = listing_of(&request->task);
    list->after = "";
    list->limit = UINT64_MAX;
    list->brief = json_is_true(json_object_get(request->arguments, "brief"));
    list->alerting = tv_request_flag(request, "alerting");
    return tv_request_text(request, "match", &list->match) &&
           tv_request_text(request, "after", &list->after) &&
           tv_request_count(request, "limit", &list->limit) && read_order(request, list) &&
           tv_request_run(request, TV_AT_ONCE, gather, choose_page);
}

const tv_command tv_list_command = {"list", start_list, .state_size = sizeof(listing)};
