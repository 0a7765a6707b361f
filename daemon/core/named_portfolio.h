/* What is known of a named portfolio between looks at it, for commands and metrics. Main thread. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/tick.h"

typedef struct tv_named_portfolio {
    struct tv_named_portfolio *next;
    char name[TV_SYMBOL_MAX + 1];
    bool owned;      /* this daemon keeps its record; in a cluster, only one does */
    tv_bytes record; /* in its saved form. While this is empty, the stored one is the latest. */

    /* Of the latest answer, at the first horizon's lowest point. NaN while there is none. */
    double value, gross, loss, shortfall;
    double limit; /* 0 for none */
    bool checked; /* the limit is being held against an answer that can be trusted */
} tv_named_portfolio;
