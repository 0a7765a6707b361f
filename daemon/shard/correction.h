/* A file's rows from a symbol's past, on their way in. They go through an instrument of their own,
 * so that those which count are the ones that would have counted in order. One thread at a time. */
#pragma once

#include "daemon/estimator/instrument.h"
#include "daemon/store/bar.h"

enum { TV_CORRECTION_BARS_MAX = 4000000 };

typedef struct {
    tv_instrument *screen;
    tv_coverage coverage; /* of the live symbol, at the start */
    /* Of the times that the symbol lacks, and of the others. A replacement has only the latter. */
    tv_bar_list lacking, covered;
    uint64_t verdicts[TV_VERDICT_COUNT]; /* the caller takes and clears them */

    bool replaces;    /* over its span, the file is the truth */
    bool goes_on;     /* that span reaches past the symbol's last tick */
    bool fills_holes; /* also those that the coverage has forgotten */
    bool
        only_compares_holes; /* else those that it remembers are filled, as release 1.1.0 expects */
} tv_correction;

/* NULL when out of memory. */
tv_correction *tv_correction_create(const tv_instrument *live, const char *symbol, bool replaces);
void tv_correction_destroy(tv_correction *correction); /* NULL is fine */
/* After a failure it is of no use. */
bool tv_correction_push(tv_correction *correction, const tv_tick *tick, tv_error *error);
