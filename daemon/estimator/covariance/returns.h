/* A symbol's recent returns, on grids of UTC times that all symbols share.
 *
 * Each return is divided by the symbol's recent volatility on that grid, and kept in one byte.
 * No other symbol is consulted, so symbols can live on different threads and machines. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "proto/base/average.h"

typedef enum { TV_GRID_MINUTES, TV_GRID_HOURS, TV_GRID_DAYS, TV_GRIDS } tv_grid_step;

enum { TV_RING_SIZE = 952 }; /* so that the three rings and their state fit in 3 KB */

int64_t tv_grid_step_s(tv_grid_step grid);

typedef struct {
    int64_t open_slot; /* the one that the latest tick fell in */
    int64_t kept_slot; /* of the newest code */
    double base;       /* the level at the end of the slot before the open one */
    bool based;        /* else the open slot gives no return */
    tv_average square; /* of the returns that were not zero */
    uint64_t next, count;
    int8_t codes[TV_RING_SIZE]; /* returns, and the counts of slots skipped between them */
} tv_ring;

/* Starts zeroed, and holds no pointers. */
typedef struct {
    bool started;
    double level;    /* the latest */
    int64_t turn_ns; /* no slot ends before this */
    tv_ring rings[TV_GRIDS];
} tv_returns;

/* `level` is the log price, or the price under changes = absolute. A level at the last one's time
 * replaces it. One at an earlier time counts as at the last one's. */
void tv_returns_add(tv_returns *returns, double level, int64_t time_ns);

/* Adds the returns of `past`, which saw other ticks of the same symbol, where `live` has none. */
void tv_returns_merge(tv_returns *live, const tv_returns *past);

typedef struct {
    int64_t slot;
    int8_t code; /* proportional to the standardised return */
} tv_slot_return;

/* Lists one grid's returns, newest first, that of the open slot included. Gives their count. */
enum { TV_RING_LIST_SIZE = TV_RING_SIZE + 1 };
size_t tv_returns_list(const tv_returns *returns, tv_grid_step grid,
                       tv_slot_return list[TV_RING_LIST_SIZE]);

extern const tv_section tv_returns_section;
