/* The order of a symbol's ticks: which are late or duplicates, and which take back earlier ones.
 *
 * Two kinds of tick are provisional. A leap, which is a tick after an implausible silence, is
 * undone with all that followed it if the feed carries on from the old time. A symbol's first tick
 * is a leap too. And the last bar is undone by another at its time, which revises it.
 *
 * While any tick is provisional, the order keeps a log of the latest ones. The instrument keeps its
 * state from before the log, so it undoes a tick by going back to that and applying the others. */
#pragma once

#include "daemon/estimator/sequence/undone.h"

enum {
    /* A leap stands once this many ticks have followed it. A longer burst of wild times is rare,
     * and this is also the most that one stray tick from before a real gap can undo. */
    TV_LEAP_TICKS = 8,
    TV_LOG_MAX = 24,
};

/* The high-water mark of a feed. */
typedef struct {
    int64_t time_ns;
    int64_t seq; /* -1 if no tick at this time had one */
    bool exists; /* false before the first tick */
} tv_mark;

typedef struct {
    tv_tick tick;
    tv_mark mark;       /* after it */
    double plausible_s; /* as given to tv_order_judge with it */
    uint64_t stands_at; /* for a leap, the order's `taken` past which it stands; otherwise 0 */
} tv_logged_tick;

/* Starts zeroed. */
typedef struct {
    tv_mark last;
    uint64_t taken; /* ticks so far, undone ones included, but not revisions */
    size_t count;   /* in the log */
    tv_undone undone;
    tv_logged_tick *log; /* NULL while nothing is provisional */
    size_t capacity;
    tv_mark before_log;
    int64_t first_ns; /* of the first tick that has not been undone */
} tv_order;

/* What taking a tick involves. */
typedef struct {
    size_t undone; /* how many of the log's latest ticks it takes back */
    bool revises;  /* that is, the last bar */
    double plausible_s;
    uint64_t stands_at;
} tv_turn;

void tv_order_free(tv_order *order);

/* Takes the tick if it is in order, and neither it nor any before it is provisional, as holds for
 * nearly every trade. Otherwise nothing changes, and the tick must be judged.
 *
 * `plausible_s` is the longest silence that the feed's pace explains: 0 while it has no pace, and
 * INFINITY to believe every time. */
bool tv_order_take_ordinary(tv_order *order, const tv_tick *tick, double plausible_s);
tv_verdict tv_order_judge(const tv_order *order, const tv_tick *tick, double plausible_s,
                          tv_turn *turn);

/* The steps of taking a tick that was judged acceptable, in order. Only the first can fail, for
 * want of memory. The log has room for the tick if it was shortened when it became full. */
bool tv_order_reserve(tv_order *order, const tv_turn *turn);
void tv_order_take_back(tv_order *order, const tv_tick *tick, const tv_turn *turn);
void tv_order_take(tv_order *order, const tv_tick *tick, const tv_turn *turn);

/* How many of the log's latest ticks can still be undone. */
size_t tv_order_provisional(const tv_order *order);
/* Keeps only that many of the log's latest ticks. With none, its memory is freed. */
void tv_order_shorten(tv_order *order, size_t count);
/* A tick before this time can only be late. */
int64_t tv_order_firm_ns(const tv_order *order);

/* Where the feed stands after `tick`, if it stood at `before`. */
tv_mark tv_mark_after(tv_mark before, const tv_tick *tick);

/* saved.c. Damage fails `in`; false is for want of memory. */
enum { TV_ORDER_SAVED_VERSION = 1 };
void tv_order_save(const tv_order *order, tv_bytes *out);
bool tv_order_load(tv_order *order, tv_cursor *in);
