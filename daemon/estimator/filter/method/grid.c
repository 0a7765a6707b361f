/* Bayes's rule by quadrature: exact but for the spacing of its nodes, and free of random numbers.
 *
 * Nodes are evenly spaced in a log variance. For a variance they are even in its root, which
 * crowds them near zero, where the likelihood of a small return is steep. */
#include "daemon/estimator/filter/method/grid.h"

#include "daemon/estimator/filter/vector/arrays.h"

#include <math.h>
#include <string.h>

/* The grid spans this many standard deviations of the starting law. Parameters that move, or a
 * variance with no long-run level, need more room, in these fixed amounts. */
#define SPAN_SDS 9.0
#define MOVING_LOG_SPAN 9.0
#define UNBOUNDED_LOG_SPAN 14.0
#define MOVING_TOP 25.0

#define MOVE_SDS 6.5        /* how far one move is followed */
#define NEGLIGIBLE 1e-14    /* of the probability */
#define RESOLVED_WIDTHS 0.7 /* a narrower normal is not sampled but matched by its moments */

enum { START_POINTS_A_NODE = 8, PRICE_BATCH = 64 };

typedef struct {
    const float *nodes, *widths;
    size_t count;
    bool is_log;
    double first, spacing; /* on the even scale */
} layout;

static layout layout_of(const tv_run *run) {
    const tv_cloud *cloud = &run->cloud;
    layout g = {cloud->column[0], cloud->column[1], cloud->count, run->model->is_log, 0, 0};
    const double last = g.nodes[g.count - 1];
    g.spacing = g.is_log ? (last - g.nodes[0]) / (double)(g.count - 1)
                         : sqrt(last) / ((double)g.count - 0.5);
    g.first = g.is_log ? g.nodes[0] : g.spacing / 2;
    return g;
}

/* Derives all the nodes and widths from the outermost nodes. */
static bool restore(tv_run *run) {
    tv_cloud *cloud = &run->cloud;
    float *nodes = cloud->column[0], *widths = cloud->column[1];
    const float first = nodes[0], last = nodes[cloud->count - 1];
    if (!(run->model->is_log
              ? first >= -TV_LOG_STATE_MAX && last <= TV_LOG_STATE_MAX && last - first >= 1
              : last >= 1 && last <= TV_STATE_MAX))
        return false;
    const layout g = layout_of(run);
    for (size_t j = 0; j < cloud->padded; j++) {
        const double even = g.first + g.spacing * (double)j;
        nodes[j] = j + 1 >= g.count ? last : (float)(g.is_log ? even : even * even);
        widths[j] = j >= g.count ? 0 : (float)(g.is_log ? g.spacing : 2 * even * g.spacing);
    }
    return true;
}

static size_t nearest(const layout *g, double x) {
    const double even = g->is_log ? x : sqrt(x > 0 ? x : 0);
    return (size_t)tv_within((even - g->first) / g->spacing + 0.5, 0, (double)(g->count - 1));
}

/* Keeps the mean and the variance with three nodes. One share may be a little negative, which its
 * neighbours make good. Forbidding that would blur the law at every short gap with leverage. */
static void deposit_narrow(const layout *g, double mean, double sd, double mass, float *out) {
    const size_t near = nearest(g, mean), j = near < 1 ? 1 : near - (near + 1 == g->count);
    const double above = fmax(g->nodes[j + 1] - g->nodes[j], 1e-20);
    const double below = fmax(g->nodes[j] - g->nodes[j - 1], 1e-20);
    const double offset = tv_within(mean - g->nodes[j], -below, above);
    const double second = fmin(sd * sd + offset * offset, above * below + offset * (above - below));
    const double up = (second + offset * below) / (above * (above + below));
    const double down = (second - offset * above) / (below * (above + below));
    out[j - 1] += (float)(mass * down);
    out[j] += (float)(mass * (1 - up - down));
    out[j + 1] += (float)(mass * up);
}

static void deposit(const layout *g, double mean, double sd, float mass, float *work, float *out) {
    static const tv_grid_kernel *const levels[TV_CPU_LEVELS] = TV_KERNEL_LEVELS(tv_grid_spread);
    mean = tv_within(g->is_log ? mean : fabs(mean), g->is_log ? g->nodes[0] : 0,
                     g->nodes[g->count - 1]);
    if (!(sd > RESOLVED_WIDTHS * g->widths[nearest(g, mean + sd)])) {
        deposit_narrow(g, mean, sd, mass, out);
        return;
    }
    const size_t run = TV_RANDOM_LANES;
    const size_t first = nearest(g, mean - MOVE_SDS * sd) / run * run;
    const size_t end = (nearest(g, mean + MOVE_SDS * sd) / run + 1) * run;
    levels[tv_cpu_level()]->deposit(g->nodes + first, g->widths + first, end - first, (float)mean,
                                    (float)sd, !g->is_log && mean < MOVE_SDS * sd, mass, work,
                                    out + first);
}

/* Takes `log_mass` as the probabilities, and returns the logarithm of their mean. */
static double adopt(tv_cloud *cloud, float *log_mass) {
    tv_cloud_equalise(cloud);
    return tv_cloud_reweigh(cloud, log_mass);
}

static void take_logs(float *mass, size_t padded) {
    tv_arrays()->clamp(mass, 1e-30f, 1e30f, padded);
    tv_arrays()->log(mass, mass, padded);
}

/* In logarithms throughout, since the floor under a particle's weight would thicken the tails. */
double tv_grid_weigh(tv_run *run, float *log_factor) {
    tv_cloud *cloud = &run->cloud;
    const double mean_mass = cloud->total / (double)cloud->count;
    take_logs(cloud->weights, cloud->padded);
    tv_arrays()->blend(1, log_factor, 1, cloud->weights, 0, log_factor, cloud->padded);
    return adopt(cloud, log_factor) - log(mean_mass);
}

static void start(tv_run *run, tv_state_law law) {
    tv_cloud *cloud = &run->cloud;
    const tv_model *model = run->model;
    const tv_state_law widest = model->start(run->scaled);
    if (model->is_log) {
        const double least = isnan(model->level(run->scaled)) ? UNBOUNDED_LOG_SPAN
                             : run->params_move               ? MOVING_LOG_SPAN
                                                              : 1;
        const double span = tv_within(SPAN_SDS * widest.sd, least, 20);
        const double middle = tv_within(widest.mean, -9, 9);
        cloud->column[0][0] = (float)(middle - span);
        cloud->column[0][cloud->count - 1] = (float)(middle + span);
    } else {
        cloud->column[0][cloud->count - 1] = (float)fmax(tv_state_law_at(model, widest, SPAN_SDS),
                                                         run->params_move ? MOVING_TOP : 2);
    }
    restore(run);

    tv_scratch scratch;
    float *mass = tv_cloud_row(cloud, &scratch, 0);
    memset(mass, 0, cloud->padded * sizeof *mass);
    const layout g = layout_of(run);
    const size_t points = START_POINTS_A_NODE * g.count;
    for (size_t k = 0; k < points; k++) {
        const double normal = MOVE_SDS * ((2 * (double)k + 1) / (double)points - 1);
        deposit_narrow(&g, tv_state_law_at(model, law, normal), 0, exp(-normal * normal / 2), mass);
    }
    take_logs(mass, cloud->padded);
    adopt(cloud, mass);
}

const tv_form tv_grid_form = {
    .columns = 2,
    .default_particles = 512,
    .start = start,
    .mean_var = tv_cloud_mean_var,
    .believe = tv_cloud_belief,
    .restore = restore,
};

void tv_grid_move(tv_run *run, const tv_step *step, const float *shocks, tv_scratch *scratch) {
    tv_cloud *cloud = &run->cloud;
    float *shift = tv_cloud_row(cloud, scratch, 0), *sd = tv_cloud_row(cloud, scratch, 1);
    float *work = tv_cloud_row(cloud, scratch, 2), *mass = tv_cloud_row(cloud, scratch, 3);
    const layout g = layout_of(run);
    tv_step_loops()->law(step, g.nodes, shocks, shift, sd, cloud->padded);
    memset(mass, 0, cloud->padded * sizeof *mass);
    for (size_t i = 0; i < g.count; i++)
        if (cloud->weights[i] > NEGLIGIBLE * cloud->total)
            deposit(&g, (double)g.nodes[i] + shift[i], sd[i], cloud->weights[i], work, mass);
    take_logs(mass, cloud->padded);
    adopt(cloud, mass);
}

void tv_grid_misses(const tv_run *run, const tv_option_quote *option, float *misses,
                    size_t range[2]) {
    const tv_cloud *cloud = &run->cloud;
    size_t first = 0, end = cloud->count;
    while (first + 1 < end && cloud->weights[first] <= NEGLIGIBLE * cloud->total)
        first++;
    while (first + 1 < end && cloud->weights[end - 1] <= NEGLIGIBLE * cloud->total)
        end--;
    for (size_t i = first; i < end; i += PRICE_BATCH) {
        const size_t count = end - i < PRICE_BATCH ? end - i : PRICE_BATCH;
        double price[PRICE_BATCH];
        for (size_t k = 0; k < count; k++)
            price[k] = cloud->column[0][i + k];
        tv_run_prices(run, run->scaled, option, price, count, false, price);
        for (size_t k = 0; k < count; k++)
            misses[i + k] =
                (float)tv_within((price[k] - option->price) / run->scaled[TV_NOISE], -1e9, 1e9);
    }
    range[0] = first;
    range[1] = end;
}

static double weigh_option(tv_run *run, const tv_option_quote *option, float *scores) {
    size_t range[2];
    tv_grid_misses(run, option, scores, range);
    for (size_t i = 0; i < run->cloud.padded; i++)
        scores[i] = i >= range[0] && i < range[1] ? -scores[i] * scores[i] / 2 : -1e30f;
    return tv_grid_weigh(run, scores) - log(run->scaled[TV_NOISE]);
}

static double update(tv_run *run, const tv_plan *plan) {
    tv_cloud *cloud = &run->cloud;
    tv_scratch scratch;
    float *scores = tv_cloud_row(cloud, &scratch, 0);
    float *shocks =
        plan->step.coupling > 0 ? tv_cloud_row(cloud, &scratch, TV_SCRATCH_ROWS - 1) : NULL;
    if (plan->lead_days > 0) {
        const tv_step lead = tv_plan_lead(plan);
        tv_grid_move(run, &lead, NULL, &scratch);
    }
    if (!plan->weighs_start)
        tv_grid_move(run, &plan->step, NULL, &scratch);
    if (plan->option)
        return weigh_option(run, plan->option, scores);
    tv_step_loops()->score(&plan->step, cloud->column[0], scores, shocks, cloud->padded);
    const double log_density = tv_grid_weigh(run, scores);
    if (plan->weighs_start)
        tv_grid_move(run, &plan->step, shocks, &scratch);
    return log_density;
}

const tv_method tv_grid = {"grid", &tv_grid_form, false, tv_has_hidden_state, update};
