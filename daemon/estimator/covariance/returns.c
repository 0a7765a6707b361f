#include "daemon/estimator/covariance/returns.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

#include <math.h>

/* Each step is a multiple of the one before. */
static const int64_t step_s[TV_GRIDS] = {300, TV_HOUR_S, TV_DAY_S};

/* A return is divided by a volatility that already includes it, so the first returns need no
 * special care. This is that volatility's memory, in moves. */
#define VARIANCE_MEMORY 30.0
/* A crash or a bad print counts as a move of this many deviations, so that it does not mute the
 * returns that follow it. */
#define CLIP_SDS 4.5
#define CLIP_AFTER 5.0 /* moves, before which the deviation is no yardstick */

/* Codes from -CODE_MAX up are returns. Each of those below skips a power of two of slots. */
enum { SKIP_CODES = 16, CODE_MAX = -INT8_MIN - SKIP_CODES };
#define CODED_SDS 3.6 /* the most that a clipped move comes to, once it is in the volatility */
#define SKIP_LIMIT (INT64_C(1) << SKIP_CODES) /* what lies further back is forgotten */

#define SLOT_MAX (INT64_MAX / TV_NS_PER_S) /* beyond any time's, and far from overflow */

int64_t tv_grid_step_s(tv_grid_step grid) {
    return step_s[grid];
}

static int64_t slot_of(int64_t time_ns, tv_grid_step grid) {
    return tv_floor_div(time_ns, step_s[grid] * TV_NS_PER_S);
}

static int8_t standardise(tv_average *square, double move) {
    if (move * move == 0)
        return 0;
    if (square->count >= CLIP_AFTER && square->mean > 0) {
        const double limit = CLIP_SDS * sqrt(square->mean);
        move = tv_within(move, -limit, limit);
    }
    tv_average_add(square, move * move, VARIANCE_MEMORY);
    const double share = square->mean > 0 ? move / (CODED_SDS * sqrt(square->mean)) : 0;
    return (int8_t)lround(CODE_MAX * tv_within(share, -1, 1));
}

static void push(tv_ring *ring, int code) {
    ring->codes[ring->next] = (int8_t)code;
    ring->next = (ring->next + 1) % TV_RING_SIZE;
    if (ring->count < TV_RING_SIZE)
        ring->count++;
}

static void keep(tv_ring *ring, tv_slot_return kept) {
    const int64_t skipped = kept.slot - ring->kept_slot - 1;
    if (skipped >= SKIP_LIMIT)
        ring->count = 0;
    for (int bit = 0; ring->count > 0 && skipped >> bit > 0; bit++)
        if (skipped >> bit & 1)
            push(ring, INT8_MIN + bit);
    push(ring, kept.code);
    ring->kept_slot = kept.slot;
}

/* Within the day, a move across a slot with no tick belongs to no one slot, and is left out. That
 * covers nights, halts, thin trading and bars longer than the step. A day's return takes in the
 * weekend or holiday before it. */
static void turn(tv_returns *returns, int64_t time_ns) {
    for (tv_grid_step grid = 0; grid < TV_GRIDS; grid++) {
        tv_ring *ring = &returns->rings[grid];
        const int64_t slot = slot_of(time_ns, grid);
        if (returns->started && slot <= ring->open_slot)
            continue;
        if (ring->based)
            keep(ring, (tv_slot_return){ring->open_slot,
                                        standardise(&ring->square, returns->level - ring->base)});
        ring->based = returns->started && (grid == TV_GRID_DAYS || slot == ring->open_slot + 1);
        ring->base = returns->level;
        ring->open_slot = slot;
    }
    returns->started = true;
    if (__builtin_mul_overflow(returns->rings[0].open_slot + 1, step_s[0] * TV_NS_PER_S,
                               &returns->turn_ns))
        returns->turn_ns = INT64_MAX;
}

void tv_returns_add(tv_returns *returns, double level, int64_t time_ns) {
    if (time_ns >= returns->turn_ns || !returns->started)
        turn(returns, time_ns);
    returns->level = level;
}

static size_t list_kept(const tv_ring *ring, tv_slot_return *restrict list) {
    const int64_t forgotten = ring->open_slot - SKIP_LIMIT;
    size_t count = 0, place = ring->next;
    int64_t slot = ring->kept_slot;
    for (size_t left = ring->count; left > 0 && slot > forgotten; left--) {
        place = (place ? place : TV_RING_SIZE) - 1;
        const int8_t code = ring->codes[place];
        if (code < -CODE_MAX)
            slot -= INT64_C(1) << (code - INT8_MIN);
        else
            list[count++] = (tv_slot_return){slot--, code};
    }
    return count;
}

size_t tv_returns_list(const tv_returns *returns, tv_grid_step grid,
                       tv_slot_return list[TV_RING_LIST_SIZE]) {
    const tv_ring *ring = &returns->rings[grid];
    if (!ring->based)
        return list_kept(ring, list);
    tv_average square = ring->square;
    list[0] = (tv_slot_return){ring->open_slot, standardise(&square, returns->level - ring->base)};
    return 1 + list_kept(ring, list + 1);
}

static void merge_ring(tv_ring *ring, const tv_returns *past, tv_grid_step grid) {
    tv_slot_return own[TV_RING_LIST_SIZE], other[TV_RING_LIST_SIZE] = {0};
    size_t own_left = list_kept(ring, own), other_left = tv_returns_list(past, grid, other);
    ring->count = 0;
    while (own_left > 0 || (other_left > 0 && other[other_left - 1].slot < ring->open_slot)) {
        const int64_t own_slot = own_left ? own[own_left - 1].slot : INT64_MAX;
        const int64_t other_slot = other_left ? other[other_left - 1].slot : INT64_MAX;
        keep(ring, own_slot <= other_slot ? own[--own_left] : other[other_left - 1]);
        other_left -= other_slot <= own_slot;
    }
    if (past->rings[grid].square.count > ring->square.count)
        ring->square = past->rings[grid].square;
}

void tv_returns_merge(tv_returns *live, const tv_returns *past) {
    for (tv_grid_step grid = 0; grid < TV_GRIDS && live->started; grid++)
        merge_ring(&live->rings[grid], past, grid);
}

static bool is_slot(int64_t slot) {
    return slot >= -SLOT_MAX && slot <= SLOT_MAX;
}

static bool is_consistent(const void *state) {
    const tv_returns *returns = state;
    for (const tv_ring *ring = returns->rings; ring < returns->rings + TV_GRIDS; ring++)
        if (!is_slot(ring->open_slot) || !is_slot(ring->kept_slot) ||
            (ring->count > 0 && ring->kept_slot >= ring->open_slot) ||
            (!returns->started && (ring->based || ring->count > 0)))
            return false;
    return true;
}

#define TV_SAVED tv_returns
#define RING_FIELDS(grid)                                                                          \
    TV_INT64(rings[grid].open_slot), TV_INT64(rings[grid].kept_slot),                              \
        TV_WITHIN(rings[grid].base, TV_MOVE_MAX), TV_FLAG(rings[grid].based),                      \
        TV_UP_TO(rings[grid].square.mean, TV_VARIANCE_MAX),                                        \
        TV_UP_TO(rings[grid].square.count, TV_COUNT_MAX),                                          \
        TV_FIELD(rings[grid].next, TV_FIELD_COUNT, 0, TV_RING_SIZE - 1),                           \
        TV_FIELD(rings[grid].count, TV_FIELD_COUNT, 0, TV_RING_SIZE),                              \
        TV_FIELD(rings[grid].codes, TV_FIELD_BYTE, 0, UINT8_MAX)

static const tv_field fields[] = {
    TV_FLAG(started),           TV_WITHIN(level, TV_MOVE_MAX),
    TV_INT64(turn_ns),          RING_FIELDS(TV_GRID_MINUTES),
    RING_FIELDS(TV_GRID_HOURS), RING_FIELDS(TV_GRID_DAYS),
};

const tv_section tv_returns_section = {"RETS", 1, fields, TV_COUNT(fields), is_consistent};
