/* A way of filtering: the `filter` setting. A method sees a model only through its row and the
 * step kernels, so one copy serves them all. Every method keeps its state in a cloud. */
#pragma once

#include "daemon/estimator/filter/model/model.h"
#include "daemon/estimator/filter/observation.h"
#include "daemon/estimator/filter/vector/resample.h"

/* A model being filtered. Column 0 of the cloud is its state. */
typedef struct {
    const tv_model *model;
    tv_scheme scheme;
    bool carries_params; /* Liu and West's learning: the model's parameters follow in columns */
    bool params_move;    /* they are not all fixed */
    bool prices_by_heston;
    double unit;             /* the variance per day that 1 stands for */
    double scaled[TV_SLOTS]; /* the parameters, or the centre of the particles' prior */
    tv_cloud cloud;
    double var; /* the form's `mean_var`, which the engine takes once after each change */
} tv_run;

/* One update. */
typedef struct {
    tv_step step;
    float lead_days;   /* a long gap's first part, over which the state moves unobserved */
    bool weighs_start; /* the return has the variance at the start of `step` */
    const tv_option_quote *option; /* in place of the step's return, or NULL */
} tv_plan;

/* How a method's cloud stands for a distribution. */
typedef struct {
    size_t columns;     /* before any parameters */
    size_t fixed_count; /* of the cloud, or 0 for the `particles` setting */
    uint32_t default_particles;
    void (*start)(tv_run *run, tv_state_law law);
    /* The mean of the variance that the state stands for. */
    double (*mean_var)(const tv_run *run);
    /* `band`, unless NULL, gets the state's 5% and 95% points. */
    tv_belief (*believe)(const tv_run *run, double *band);
    /* After loading: whether the cloud is one that the method could have made. */
    bool (*restore)(tv_run *run);
} tv_form;

typedef struct {
    const char *name;
    const tv_form *form;
    bool can_carry_params;
    bool (*suits)(const tv_model *model);
    /* Returns the log predictive density, less the constant that the step kernels leave out. */
    double (*update)(tv_run *run, const tv_plan *plan);
} tv_method;

extern const tv_form tv_particle_form, tv_grid_form;
extern const tv_method tv_sir, tv_apf, tv_optimal, tv_gpf, tv_gspf, tv_grid, tv_wce1, tv_wce2,
    tv_ekf, tv_ukf;

const tv_method *tv_method_at(size_t index); /* NULL past the last */
const tv_method *tv_method_find(const char *name);

/* For `suits`. */
bool tv_has_hidden_state(const tv_model *model);
bool tv_prices_options(const tv_model *model);

/* The step for the plan's lead_days. */
tv_step tv_plan_lead(const tv_plan *plan);

/* `mean_var` and `believe` for any cloud of weighted states. */
double tv_cloud_mean_var(const tv_run *run);
tv_belief tv_cloud_belief(const tv_run *run, double *band);

/* The option's price at each of `count` scaled variances, under the scaled parameters. `roughly`
 * is for weights that are floats anyway. */
void tv_run_prices(const tv_run *run, const double *scaled, const tv_option_quote *option,
                   const double *x, size_t count, bool roughly, double *price);
