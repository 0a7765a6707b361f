/* A model of one hidden variance. It knows nothing of filters.
 *
 * A model is a row of numbers and scalar functions in NAME.c, a motion in NAME_kernel.c, and a line
 * in model.c. Parameters travel as TV_SLOTS doubles, either in the user's units or `scaled` to the
 * filter's unit of variance. */
#pragma once

#include "daemon/estimator/filter/model/step.h"
#include "proto/base/bounds.h"

typedef enum { TV_REAL, TV_POSITIVE, TV_SHARE, TV_CORRELATION } tv_domain;

/* How a parameter changes with the unit of variance. The first four are powers of its root. */
typedef enum { TV_PURE, TV_VOL, TV_VAR, TV_VAR_SQUARED = 4, TV_LOG_VAR } tv_dimension;

typedef struct {
    const char *name; /* NULL for an unused slot */
    tv_domain domain;
    tv_dimension dimension;
    /* How far off its starting value may be, as a standard deviation of the scaled value, or of its
     * logarithm or log odds. A rate that may take either sign has it in multiples of the pace. */
    double doubt;
} tv_param;

#define TV_RHO_PARAM                                                                               \
    { "rho", TV_CORRELATION, TV_PURE, 1 }
#define TV_DRIFT_PARAM                                                                             \
    { "drift", TV_REAL, TV_VOL, 0.05 }

/* What a series has shown, in terms that no model owns. */
typedef struct {
    double level;      /* mean variance per day */
    double recent;     /* the same over the last few dozen observations, or 0 */
    double dispersion; /* the variance's own variance, relative to its level */
    double rate;       /* at which it forgets, per day */
    double drift;      /* mean return per day, with the Ito term if the model has one */
    double gap_days;   /* the usual */
    double noise;      /* of an option's price */
} tv_traits;

/* A state's distribution: mean + sd e for a standard normal e, then cubed if so marked. */
typedef struct {
    double mean, sd;
    bool cubed;
} tv_state_law;

/* A filter's view of the state. */
typedef struct {
    double mean, variance; /* of the state */
    double var;            /* the mean of the variance that it stands for */
} tv_belief;

typedef enum {
    TV_WEIGHS_END,   /* a return has the variance at the end of its gap, unless it has leverage */
    TV_WEIGHS_START, /* the variance at the start */
    TV_FOLLOWS_RETURNS, /* the same, and returns alone move the state, as in GARCH */
    TV_PRICES_OPTIONS,
} tv_model_kind;

typedef struct {
    const char *name;
    tv_model_kind kind;
    tv_param params[TV_SLOTS];
    bool is_log, has_root_noise, has_ito_term;
    bool identified_by_squares; /* and not by absolute returns */
    const char *default_learn;
    const tv_motion_kernel *motion[TV_CPU_LEVELS];

    /* In the user's units. Replaces each NaN among its own parameters, in keeping with the rest. */
    void (*identify)(const tv_traits *traits, double *params);
    /* The long-run mean variance. NaN if there is none, or if it needs a parameter that is NaN. */
    double (*level)(const double *params);

    /* Scaled. The stationary law, or a wide one around the unit. */
    tv_state_law (*start)(const double *params);
    /* Per day, how fast the state loses touch with where it was. */
    double (*pace)(const double *params);
    /* The mean variance over the next `days`, above 0. */
    double (*forecast)(const double *params, const tv_belief *belief, double days, double gap_days);
} tv_model;

extern const tv_model tv_baili, tv_logsv, tv_hull_white, tv_heston, tv_implied, tv_garch, tv_ewma;

const tv_model *tv_model_at(size_t index); /* NULL past the last */
const tv_model *tv_model_find(const char *name);
size_t tv_model_slot(const tv_model *model, const char *name); /* TV_SLOTS if it has none such */
bool tv_model_has_leverage(const tv_model *model);
/* Whether a return has the variance at the start of its gap, and not at the end. */
bool tv_model_weighs_start(const tv_model *model, bool uses_leverage);

/* Fills every NaN: by `identify`, with the traits' drift and noise, and with 0 for the rest. */
void tv_model_complete(const tv_model *model, const tv_traits *traits, double *params);

/* A gap is long when it times the pace is above this. */
#define TV_LONG_GAP 0.5

/* A step that moves the state for `dt_days` and knows no observation yet. */
tv_step tv_model_step(const tv_model *model, const double *scaled, double dt_days, double gap_days);

double tv_state_law_at(const tv_model *model, tv_state_law law, double normal);

/* The mean of exp(-rate t) for t from 0 to `days`. */
double tv_mean_decay(double rate, double days);

/* The mean of expect(exp(-rate t), context) for t from 0 to `days`. */
double tv_mean_over_horizon(double (*expect)(double kept, const void *context), const void *context,
                            double rate, double days);
