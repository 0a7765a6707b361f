#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/filter/vector/arrays.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    uint64_t words[TV_COMPARED_BYTES / sizeof(uint64_t)];
} block;

enum {
    START = offsetof(tv_instrument, state),
    BLOCKS = (sizeof(tv_instrument) - START) / sizeof(block),
    SIZE = BLOCKS * sizeof(block),
    SET_WORDS = (BLOCKS + 63) / 64,
    SLACK = 4, /* of room, so that few bars resize it */
};
_Static_assert(START + SIZE >= offsetof(tv_instrument, padding), "all is copied");

struct tv_rollback {
    tv_filter *filter;
    block *whole; /* NULL while it is compact, and only then do the rest mean anything */
    uint64_t is_changed[SET_WORDS]; /* a bit for each block */
    block *changed;                 /* in order */
    size_t room;
};

static char *state_of(tv_instrument *instrument) {
    return (char *)instrument + START;
}

static size_t take_first(uint64_t *word) {
    const size_t bit = (size_t)__builtin_ctzll(*word);
    *word &= *word - 1;
    return bit;
}

static void patch(const tv_rollback *rollback, void *state) {
    const block *next = rollback->changed;
    for (size_t w = 0; w < SET_WORDS; w++)
        for (uint64_t left = rollback->is_changed[w]; left; next++)
            memcpy((block *)state + 64 * w + take_first(&left), next, sizeof *next);
}

void tv_rollback_destroy(tv_rollback *rollback) {
    if (!rollback)
        return;
    tv_filter_destroy(rollback->filter);
    free(rollback->whole);
    free(rollback->changed);
    free(rollback);
}

static tv_rollback *of_new_instrument(const tv_instrument *instrument) {
    tv_rollback *rollback = calloc(1, sizeof *rollback);
    if (!rollback)
        return NULL;
    rollback->filter = tv_instrument_new_filter(instrument->settings, instrument->symbol);
    rollback->whole = calloc(BLOCKS, sizeof(block));
    if (rollback->filter && rollback->whole)
        return rollback;
    tv_rollback_destroy(rollback);
    return NULL;
}

bool tv_rollback_open(tv_instrument *instrument) {
    tv_rollback *rollback = instrument->rollback;
    if (!rollback)
        return (instrument->rollback = of_new_instrument(instrument)) != NULL;
    if (rollback->whole)
        return true;
    if (!(rollback->whole = malloc(SIZE)))
        return false;
    patch(rollback, memcpy(rollback->whole, state_of(instrument), SIZE));
    return true;
}

void tv_rollback_mark(tv_instrument *instrument) {
    memcpy(instrument->rollback->whole, state_of(instrument), SIZE);
    tv_filter_copy(instrument->rollback->filter, instrument->filter);
}

void tv_rollback_restore(tv_instrument *instrument) {
    memcpy(state_of(instrument), instrument->rollback->whole, SIZE);
    tv_filter_copy(instrument->filter, instrument->rollback->filter);
}

static bool make_room(tv_rollback *rollback, size_t count) {
    if (count <= rollback->room && rollback->room <= count + 4 * SLACK)
        return true;
    free(rollback->changed);
    rollback->changed = malloc((count + SLACK) * sizeof(block));
    rollback->room = rollback->changed ? count + SLACK : 0;
    return rollback->changed != NULL;
}

void tv_instrument_compact(tv_instrument *instrument) {
    tv_rollback *rollback = instrument->rollback;
    if (!rollback || !rollback->whole)
        return;
    const size_t count =
        tv_arrays()->differing(rollback->whole, state_of(instrument), BLOCKS, rollback->is_changed);
    if (!make_room(rollback, count))
        return;
    block *next = rollback->changed;
    for (size_t w = 0; w < SET_WORDS; w++)
        for (uint64_t left = rollback->is_changed[w]; left;)
            *next++ = rollback->whole[64 * w + take_first(&left)];
    free(rollback->whole);
    rollback->whole = NULL;
}

void tv_rollback_replace_filter(tv_rollback *rollback, tv_filter *filter) {
    tv_filter_destroy(rollback->filter);
    rollback->filter = filter;
}

uint64_t *tv_rollback_counter(tv_instrument *instrument, const uint64_t *counter) {
    const tv_rollback *rollback = instrument->rollback;
    if (!rollback)
        return NULL;
    const size_t offset = (size_t)((const char *)counter - state_of(instrument));
    const size_t index = offset / sizeof(block), word = offset % sizeof(block) / sizeof *counter;
    if (rollback->whole)
        return &rollback->whole[index].words[word];
    block *next = rollback->changed;
    for (size_t w = 0; w < SET_WORDS; w++)
        for (uint64_t left = rollback->is_changed[w]; left; next++)
            if (64 * w + take_first(&left) == index)
                return &next->words[word];
    return NULL;
}

void tv_rollback_view(const tv_instrument *instrument, tv_instrument *view) {
    const tv_rollback *rollback = instrument->rollback;
    *view = *instrument;
    view->filter = rollback->filter;
    if (rollback->whole)
        memcpy(state_of(view), rollback->whole, SIZE);
    else
        patch(rollback, state_of(view));
}
