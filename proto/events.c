#include "proto/events.h"

#include "proto/base/bytes.h"
#include "proto/tick.h"

#include <fnmatch.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    char pattern[TV_SYMBOL_MAX + 1];
    bool is_glob;
    tv_event_row row;
} added_row;

struct tv_events {
    atomic_size_t references;
    tv_bytes added; /* of added_row, until it is sealed */
    tv_bytes patterns;
    tv_event_row *rows;
    uint64_t *sums;       /* of the hashes of the rows before each, and of all */
    tv_event_list *lists; /* the globs, then the names, each in order of text */
    size_t list_count, glob_count;
    uint64_t checksum;
};

#define HASH_START UINT64_C(0xcbf29ce484222325)

static uint64_t mixed(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

uint64_t tv_event_name_hash(const char *name) {
    uint64_t hash = HASH_START;
    for (; *name; name++)
        hash = mixed(hash, (uint8_t)(*name >= 'A' && *name <= 'Z' ? *name - 'A' + 'a' : *name));
    return hash | 1;
}

static bool mentions(const char *name, const char *const *words) {
    while (*words && !strcasestr(name, *words))
        words++;
    return *words != NULL;
}

bool tv_event_is_report(const char *name) {
    static const char *const reports[] = {"earning", "result", "guidance", NULL};
    static const char *const others[] = {"hourly",      "weekly",   "average", "real earn",
                                         "cash earn",   "election", "auction", "referendum",
                                         "stress test", NULL};
    return mentions(name, reports) && !mentions(name, others);
}

static uint64_t row_hash(const tv_event_row *row, bool is_glob) {
    uint64_t value;
    memcpy(&value, &row->value, sizeof value);
    const uint64_t form = (uint64_t)row->type << 8 | (uint64_t)row->when << 1 | is_glob;
    return mixed(mixed(mixed(tv_event_name_hash(row->name), (uint64_t)row->time_ns), value), form);
}

const char *tv_event_when_name(tv_event_when when) {
    static const char *const names[] = {"unknown", "before", "after", ""};
    return names[when];
}

tv_events *tv_events_create(void) {
    tv_events *events = calloc(1, sizeof *events);
    if (events)
        atomic_init(&events->references, 1);
    return events;
}

const tv_events *tv_events_retain(const tv_events *events) {
    if (events)
        atomic_fetch_add(&((tv_events *)events)->references, 1);
    return events;
}

void tv_events_release(const tv_events *events) {
    tv_events *owned = (tv_events *)events;
    if (!owned || atomic_fetch_sub(&owned->references, 1) > 1)
        return;
    tv_bytes_free(&owned->added);
    tv_bytes_free(&owned->patterns);
    free(owned->rows);
    free(owned->sums);
    free(owned->lists);
    free(owned);
}

bool tv_events_add(tv_events *events, const char *pattern, const tv_event_row *row,
                   tv_error *error) {
    pattern = pattern ? pattern : "*";
    if (events->added.size / sizeof(added_row) == TV_EVENT_ROWS_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT,
                       "there are over %d events: leave out old ones, or write a release that all "
                       "symbols share once, with no symbol",
                       TV_EVENT_ROWS_MAX);
    if (strlen(pattern) > TV_SYMBOL_MAX)
        return TV_FAIL(error, TV_ERR_INVALID, "a symbol has at most %d bytes", TV_SYMBOL_MAX);
    added_row added = {.is_glob = strpbrk(pattern, "*?[") != NULL, .row = *row};
    memcpy(added.pattern, pattern, strlen(pattern) + 1);
    if (row->type != TV_NEWS)
        added.row.name[0] = '\0';
    tv_put_raw(&events->added, &added, sizeof added);
    return !events->added.failed || TV_FAIL_MEMORY(error);
}

#define ORDER_OF(a, b) (((a) > (b)) - ((a) < (b)))

static int compare_events(const added_row *a, const added_row *b) {
    int order = b->is_glob - a->is_glob;
    order = order ? order : strcmp(a->pattern, b->pattern);
    order = order ? order : ORDER_OF(a->row.time_ns, b->row.time_ns);
    order = order ? order : ORDER_OF(a->row.type, b->row.type);
    order = order ? order : strcasecmp(a->row.name, b->row.name);
    /* Two dividends on one day are a regular one and a special one. */
    return order || a->row.type != TV_DIVIDEND ? order : ORDER_OF(a->row.value, b->row.value);
}

/* Among the rows of one event, the one that says most comes first, and is the one kept. */
static int compare_rows(const void *first, const void *second) {
    const added_row *a = first, *b = second;
    int order = compare_events(a, b);
    order = order ? order : ORDER_OF(b->row.value, a->row.value);
    order = order ? order : ORDER_OF(b->row.when, a->row.when);
    return order ? order : strcmp(a->row.name, b->row.name);
}

static bool begins_list(const added_row *added, size_t index) {
    return index == 0 || strcmp(added[index].pattern, added[index - 1].pattern) != 0;
}

static void fill(tv_events *events, const added_row *added, size_t count) {
    const char *pattern = (const char *)events->patterns.data;
    for (size_t i = 0, kept = 0, lists = 0; i < count; i++) {
        if (begins_list(added, i)) {
            events->lists[lists++] =
                (tv_event_list){pattern, added[i].is_glob, &events->rows[kept], 0};
            events->checksum = mixed(events->checksum, tv_crc32(pattern, strlen(pattern)));
            pattern += strlen(pattern) + 1;
        } else if (compare_events(&added[i - 1], &added[i]) == 0) {
            continue;
        }
        const uint64_t hash = row_hash(&added[i].row, added[i].is_glob);
        events->rows[kept] = added[i].row;
        events->sums[kept + 1] = events->sums[kept] + hash;
        events->checksum = mixed(events->checksum, hash);
        events->lists[lists - 1].count++;
        kept++;
    }
}

bool tv_events_seal(tv_events *events, tv_error *error) {
    added_row *added = (added_row *)events->added.data;
    const size_t count = events->added.size / sizeof *added;
    if (count == 0)
        return true;
    qsort(added, count, sizeof *added, compare_rows);
    size_t lists = 0, globs = 0;
    for (size_t i = 0; i < count; i++)
        if (begins_list(added, i)) {
            tv_put_raw(&events->patterns, added[i].pattern, strlen(added[i].pattern) + 1);
            lists++;
            globs += added[i].is_glob;
        }
    if (globs > TV_EVENT_GLOBS_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT,
                       "the events have %zu different globs, and the limit is %d: name the symbols",
                       globs, TV_EVENT_GLOBS_MAX);
    events->rows = calloc(count, sizeof *events->rows);
    events->sums = calloc(count + 1, sizeof *events->sums);
    events->lists = calloc(lists, sizeof *events->lists);
    if (!events->rows || !events->sums || !events->lists || events->patterns.failed)
        return TV_FAIL_MEMORY(error);
    events->list_count = lists;
    events->glob_count = globs;
    fill(events, added, count);
    tv_bytes_free(&events->added);
    return true;
}

size_t tv_events_list_count(const tv_events *events) {
    return events ? events->list_count : 0;
}

const tv_event_list *tv_events_list_at(const tv_events *events, size_t index) {
    return &events->lists[index];
}

uint64_t tv_events_checksum(const tv_events *events) {
    return events ? events->checksum : 0;
}

static int by_pattern(const void *symbol, const void *list) {
    return strcmp(symbol, ((const tv_event_list *)list)->pattern);
}

tv_event_match tv_events_match(const tv_events *events, const char *symbol) {
    tv_event_match match = {0};
    if (tv_events_list_count(events) == 0)
        return match;
    for (size_t i = 0; i < events->glob_count; i++)
        if (fnmatch(events->lists[i].pattern, symbol, 0) == 0 ||
            strcmp(events->lists[i].pattern, symbol) == 0)
            match.globs |= UINT64_C(1) << i;
    const tv_event_list *own =
        bsearch(symbol, events->lists + events->glob_count, events->list_count - events->glob_count,
                sizeof *own, by_pattern);
    match.own = own ? (size_t)(own - events->lists) + 1 : 0;
    return match;
}

const tv_event_list *tv_events_next_list(const tv_events *events, tv_event_match *match) {
    size_t index;
    if (match->own) {
        index = match->own - 1;
        match->own = 0;
    } else if (match->globs) {
        index = (size_t)__builtin_ctzll(match->globs);
        match->globs &= match->globs - 1;
    } else {
        return NULL;
    }
    return &events->lists[index];
}

size_t tv_event_list_after(const tv_event_list *list, int64_t time_ns) {
    size_t low = 0, high = list->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (list->rows[middle].time_ns > time_ns)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

uint64_t tv_events_digest(const tv_events *events, tv_event_match match, int64_t from_ns,
                          int64_t to_ns) {
    uint64_t digest = 0;
    for (const tv_event_list *list; (list = tv_events_next_list(events, &match));) {
        const uint64_t *sums = events->sums + (list->rows - events->rows);
        digest += sums[tv_event_list_after(list, to_ns)] - sums[tv_event_list_after(list, from_ns)];
    }
    return digest;
}
