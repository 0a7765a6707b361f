/* Ticks that were taken and then undone. They may lie ahead of the clock, so without this memory a
 * file that is sent again would bring them in a second time. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/tick.h"

/* Far more wild times than a usable feed has ahead of its clock; they take 768 KB. Past this, the
 * earliest are forgotten. */
enum { TV_UNDONE_MAX = 32768 };

#define TV_ANY_FINGERPRINT UINT64_C(0)
#define TV_NO_SEQ INT64_C(-1)

typedef struct {
    int64_t time_ns;
    uint64_t fingerprint; /* tv_tick_fingerprint */
    int64_t last_seq;     /* a tick with a later seq is no repeat of it */
} tv_undone_tick;

/* Starts zeroed, and holds no memory until a tick is undone. */
typedef struct {
    tv_undone_tick *ticks; /* in order of time */
    size_t count, capacity;
} tv_undone;

void tv_undone_free(tv_undone *undone);

/* Makes room for so many more. False when out of memory. */
bool tv_undone_reserve(tv_undone *undone, size_t more);
void tv_undone_add(tv_undone *undone, tv_undone_tick tick);
/* Ticks before this time are late in any case. */
void tv_undone_forget_before(tv_undone *undone, int64_t time_ns);

/* Whether the tick repeats one of them. Without a seq to tell by, it does so only if it `leaps`:
 * otherwise the feed has reached that time in truth. */
bool tv_undone_holds(const tv_undone *undone, const tv_tick *tick, bool leaps);

void tv_undone_save(const tv_undone *undone, tv_bytes *out);
/* Damage fails `in`. False when out of memory. */
bool tv_undone_load(tv_undone *undone, tv_cursor *in);
