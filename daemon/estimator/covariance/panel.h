/* The inside of tv_panel, for this folder and the portfolio's. */
#pragma once

#include "daemon/estimator/covariance/alignment.h"
#include "daemon/estimator/risk.h"

/* A symbol that is this far behind the newest is taken to be shut, whatever its schedule says. */
enum { TV_SHUT_AFTER_S = 7200 };

typedef enum {
    TV_MEMBER_UNKNOWN,
    TV_MEMBER_UNREADY,
    TV_MEMBER_OPTION,
    TV_MEMBER_READY,
    TV_MEMBER_PAST_HORIZON, /* it is a date that is not ahead of the symbol, or too far */
} tv_standing;

/* Over one horizon, in the units of the symbol's changes. */
typedef struct {
    double var, vol;
    double own_share; /* of the variance: its own news, which no other symbol shares */
    double quantile[TV_RISK_TAILS_MAX], shortfall[TV_RISK_TAILS_MAX];
    tv_event_names events;
} tv_marginal;

typedef struct {
    char symbol[TV_SYMBOL_MAX + 1];
    size_t index; /* in the caller's order */
    tv_standing standing;
    bool live, stale, absolute, unconfirmed;
    int64_t time_ns;
    double silence_s;
    double shuts_in_s; /* for a horizon within the day, if its market shuts soon after `time_ns` */
    double price;      /* the latest, even if it is in doubt; NaN if there is none */
    double trusted_price; /* while a tick is in doubt, the one before; else `price` */
    uint32_t days;        /* of the first horizon, as this symbol counts a date's; 0 if it cannot */
    double own_moves;     /* what its own news moved it by, which its returns leave out */
    tv_marginal marginals[TV_RISK_HORIZONS_MAX];
} tv_member;

struct tv_panel {
    tv_panel_spec spec;
    tv_panel_facts facts;
    /* In order of name. */
    tv_member *members;
    tv_returns *returns;
    /* In the caller's order. */
    size_t *place; /* in the two above */
    const char **symbols;
    uint8_t *conditions;
    double *results;

    const tv_weighting *factored; /* which weighting `factor` is of, if any */
    double *factor;               /* F in order of name, where the correlation is F'F */
    /* Below the diagonal, the correlation of each pair whose hedge earns no credit, and else 0.
     * NULL if there is no such pair. */
    float *uncredited;
    uint16_t (*unmeasured)[2];
};

/* NULL if the panel was not made with it. */
const tv_member *tv_panel_find(const tv_panel *panel, const char *symbol);
/* A panel of some of its members, which are given in the caller's order. */
tv_panel *tv_panel_subset(const tv_panel *panel, const tv_member *const *members, size_t count,
                          tv_error *error);
/* Of two members, in order of name. The panel is factorised. Own news is not in it. */
double tv_panel_correlation(const tv_panel *panel, size_t i, size_t j);

/* Fills in the facts. Fails, with their names, if any symbols are lacking. */
bool tv_panel_check(tv_panel *panel, tv_error *error);
/* Sets `factor`, and marks as warming each symbol that shares too little with another. */
bool tv_panel_factorise(tv_panel *panel, const tv_risk_horizon *horizon, tv_error *error);
/* Makes `results` hold this many zeros. */
bool tv_panel_reserve(tv_panel *panel, size_t count, tv_error *error);
