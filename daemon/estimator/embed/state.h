/* The inside of the installed header's two handles. */
#pragma once

#include "daemon/estimator/embed/tickvol_estimator.h"
#include "daemon/estimator/risk.h"
#include "proto/decoded.h"

#include <jansson.h>

struct tickvol_estimator_answer {
    const char *symbol;
    bool is_risk;
    union {
        tv_estimate estimate;
        tv_risk risk;
    };
    /* Each is made when it is first needed. */
    tv_bytes json;
    json_t *tree;
};

struct tickvol_estimator {
    tv_instrument *instrument;
    char symbol[TV_SYMBOL_MAX + 1];
    struct {
        size_t updated, refused;
        size_t first_refused; /* its index; the next two are its own as well */
        tv_verdict verdict;
        const char *reason;
    } pushed; /* by the latest call */
    tv_tick_list decoded;
    tickvol_estimator_answer estimate, risk;
    tv_bytes snapshot;
    char warning[TV_WARNING_SIZE];
};
