#include "daemon/cluster/listing.h"

#include "daemon/cluster/rpc.h"
#include "proto/json_load.h"
#include "proto/json_tree.h"
#include "proto/times.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

enum { RETRY_MS = 100 };

typedef struct {
    json_t *rows; /* by symbol, which also drops one that is seen on both sides of a handover */
    uint64_t total;
    unsigned partitions;
} merged_list;

static bool add_page(merged_list *all, const tv_bytes *reply) {
    json_t *page = json_loadb((const char *)reply->data, reply->size, 0, NULL), *row;
    size_t i;
    bool ok = page;
    all->total += (uint64_t)json_integer_value(json_object_get(page, "total"));
    json_array_foreach(json_object_get(page, "symbols"), i, row) {
        ok &=
            json_object_set(all->rows, json_string_value(json_object_get(row, "symbol")), row) == 0;
    }
    json_decref(page);
    return ok;
}

static bool is_first_of_its_owner(tv_partition *partitions, unsigned index) {
    const tv_lease lease = tv_partition_lease(&partitions[index]);
    for (unsigned i = 0; i < index; i++)
        if (strcmp(tv_partition_lease(&partitions[i]).owner, lease.owner) == 0)
            return false;
    return true;
}

static bool gather_rows(const tv_forwarded *command, merged_list *all, tv_bytes *scratch,
                        tv_error *error) {
    const tv_nats *nats = command->partitions->nats;
    json_object_clear(all->rows);
    all->total = all->partitions = 0;
    for (unsigned i = 0; i < nats->partitions; i++) {
        if (!is_first_of_its_owner(command->partitions, i))
            continue;
        const tv_rpc q = {TV_ASK_DAEMON, &command->partitions[i], command->json, command->size};
        uint32_t served;
        if (!tv_ask(&q, tv_monotonic_now_ns() + nats->lease_ns, scratch, &served, error)) {
            if (error->code != TV_ERR_BUSY)
                return false;
            continue;
        }
        if (!add_page(all, scratch))
            return TV_FAIL_MEMORY(error);
        all->partitions += served;
    }
    return true;
}

/* The owners have checked it, and it may be a numeric string. */
static size_t limit_of(const json_t *arguments) {
    const json_t *limit = json_object_get(arguments, "limit");
    const double count =
        json_is_string(limit) ? strtod(json_string_value(limit), NULL) : json_number_value(limit);
    return count >= 1 && count < 1e15 ? (size_t)count : SIZE_MAX;
}

static int by_symbol(const void *a, const void *b) {
    return strcmp(tv_json_text(*(json_t *const *)a, "symbol"),
                  tv_json_text(*(json_t *const *)b, "symbol"));
}

static int by_percentile(const void *a, const void *b) {
    const double first = tv_json_number(json_object_get(*(json_t *const *)a, "percentile"), -1),
                 second = tv_json_number(json_object_get(*(json_t *const *)b, "percentile"), -1);
    return first == second ? by_symbol(a, b) : first > second ? -1 : 1;
}

static void put_rows(tv_bytes *out, json_t *rows, const tv_forwarded *command) {
    json_t **sorted = malloc((json_object_size(rows) + 1) * sizeof(json_t *));
    size_t count = 0;
    out->failed |= !sorted;
    if (!sorted)
        return;
    json_t *arguments = json_loadb(command->json, strnlen(command->json, command->size), 0, NULL);
    const char *sort = json_string_value(json_object_get(arguments, "sort"));
    const size_t limit = limit_of(arguments);
    for (void *at = json_object_iter(rows); at; at = json_object_iter_next(rows, at))
        sorted[count++] = json_object_iter_value(at);
    qsort((void *)sorted, count, sizeof(json_t *),
          sort && strcmp(sort, "percentile") == 0 ? by_percentile : by_symbol);
    for (size_t i = 0; i < count && i < limit; i++) {
        tv_member_name(out, NULL);
        tv_put_json_tree(out, sorted[i]);
    }
    json_decref(arguments);
    free((void *)sorted);
}

bool tv_list_everywhere(const tv_forwarded *command, tv_bytes *reply, tv_error *error) {
    const tv_nats *nats = command->partitions->nats;
    const int64_t deadline_ns = tv_monotonic_now_ns() + nats->lease_ns;
    merged_list all = {.rows = json_object()};
    bool ok = all.rows || TV_FAIL_MEMORY(error);
    while (ok && (ok = gather_rows(command, &all, reply, error)) &&
           all.partitions != nats->partitions && tv_monotonic_now_ns() < deadline_ns &&
           !*command->partitions->leaving)
        nats_Sleep(RETRY_MS);
    if (ok) {
        tv_bytes_clear(reply);
        tv_open_object(reply, NULL);
        tv_member_flag(reply, "ok", true);
        if (all.partitions < nats->partitions)
            tv_member_flag(reply, "partial", true);
        tv_member_count(reply, "total", all.total);
        tv_open_array(reply, "symbols");
        put_rows(reply, all.rows, command);
        tv_close_array(reply);
        tv_close_object(reply);
    }
    json_decref(all.rows);
    return ok;
}
