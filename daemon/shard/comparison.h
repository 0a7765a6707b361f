/* How a file's bars stand to the kept ones of the same time. */
#pragma once

#include "daemon/store/bar.h"

enum { TV_EXAMPLES = 3 };

typedef struct {
    size_t matched, differing;
    size_t unmatched; /* the file's bars for which none is kept */
    size_t kept;      /* in the file's span */
    /* The first few that differ: the file's, and the kept. */
    const tv_kept_bar *examples[TV_EXAMPLES][2];
    /* If those are the file's first, and differ by one ratio: that, and the last one's time. */
    double ratio; /* otherwise 0 */
    int64_t ratio_to_ns;
    bool is_too_short; /* none is the same, but they are too few to show a ratio */
    /* The revisable bar differs, and is the first example. No price shows that its scale is the
     * kept one's. */
    bool is_revised_alone;
} tv_comparison;

/* The file's bar of `revisable_ns` is not counted as differing, since it can go in as a tick. Adds
 * those that are unmatched to that list. */
tv_comparison tv_compare_bars(const tv_kept_bar *file, size_t count, const tv_bar_list *kept,
                              int64_t revisable_ns, tv_bar_list *unmatched);

double tv_kept_bar_value(const tv_kept_bar *bar); /* its price, or its return */
