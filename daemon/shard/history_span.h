/* The span of history.interval that an instrument's latest update fell in.
 *
 * A point holds its span's last update. Which update that is shows only when a later tick comes,
 * so the row is made just before that tick is pushed, while the instrument still has the estimate.
 * The updates before it cost one look at `vol` each. */
#pragma once

#include "daemon/estimator/instrument.h"
#include "daemon/store/history_row.h"

/* Starts zeroed, which is closed. */
typedef struct {
    int64_t end_ns;
    bool unsaved; /* it has updates that no row holds yet */
    bool open;
    bool whole; /* it has seen all that happened from `from_ns` on */
    int64_t from_ns, start_ns, last_ns;
    double span_s;
    double last_vol;         /* NaN if that update was undone */
    double vol_min, vol_max; /* of the updates before the last, or NaN */
    double realized_before;  /* the instrument's total before the first of them */
} tv_history_span;

/* Whether its row must be made before a tick of this time is pushed. */
static inline bool tv_history_span_ends(const tv_history_span *span, int64_t time_ns) {
    return span->unsaved && time_ns >= span->end_ns;
}

/* After each update. True if that began another span. */
bool tv_history_span_add(tv_history_span *span, const tv_instrument *instrument,
                         int64_t interval_ns);
/* False if it has nothing unsaved. The span may go on, and give a fuller row later. */
bool tv_history_span_take_row(tv_history_span *span, const tv_instrument *instrument,
                              tv_history_row *row);
/* Forgets the updates after that time. */
void tv_history_span_undo(tv_history_span *span, int64_t after_ns);
