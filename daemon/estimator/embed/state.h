/* The inside of the installed header's handles. */
#pragma once

#include "daemon/estimator/embed/tickvol_estimator.h"
#include "daemon/estimator/risk.h"
#include "proto/decoded.h"

#include <jansson.h>

enum { TV_EMBED_NOTES_KEPT = 3 }; /* of each kind */

struct tickvol_estimator_calendar {
    tv_events *events;
    const tv_market *market; /* or NULL */
    bool is_sealed, has_failed;
    tv_bytes remarks; /* terminated sentences, end to end */
};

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
        size_t note_counts[TV_NOTE_KINDS];
    } pushed;                  /* by the latest call */
    int64_t first_ns, last_ns; /* of the ticks taken since it was created or loaded; 0 if none */
    tv_note notes[TV_NOTE_KINDS][TV_EMBED_NOTES_KEPT];
    char note[TV_NOTE_TEXT_SIZE];
    tv_tick_list decoded;
    tickvol_estimator_answer estimate, risk;
    tv_bytes snapshot;
    char warning[TV_WARNING_SIZE];
};

/* As tickvol_estimator_estimate, with only these bits of tv_estimate_part. */
tickvol_estimator_status tv_embed_estimate(tickvol_estimator *estimator, unsigned parts,
                                           tickvol_estimator_answer **answer);
