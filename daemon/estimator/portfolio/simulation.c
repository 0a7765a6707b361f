/* The symbols move together as a Student t with four degrees of freedom, and each is then given its
 * own tails. The direction in which the book's deltas lose is not drawn but stepped through, most
 * finely in its tails, so a book on one symbol has no sampling error. */
#include "daemon/estimator/portfolio/simulation.h"

#include "daemon/estimator/risk/tails.h"
#include "proto/base/bounds.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A large book has fewer scenarios, so that they cost less than its matrix. */
enum { SCENARIOS_MIN = 2048, SCENARIOS_MAX = 16384, DRAWS_WANTED = 1 << 19 };
enum { FREEDOM = 4, LANES = 16 };
/* Holdings are priced at the ends of so many cells of their symbol's move. A draw t lies at
 * t / sqrt(t^2 + GRID_BEND), so the cells are narrow where draws are many. */
enum { CELLS = 256 };
#define GRID_BEND 16.0
#define GRID_REACH 0.99
#define TAIL_WEIGHT_MAX 0.6
#define CORRECTION_MAX 1.25

typedef struct {
    double gain, weight;
    size_t index;
} outcome;

typedef struct {
    const tv_valuation *valuation;
    const tv_panel *panel;
    size_t h, n, count; /* the horizon, the members and the scenarios */
    double vol_response;
    const tv_linear_risk *linear;
    uint64_t random;

    double scores[CELLS + 1]; /* the normal score at each node of the grid */
    double *changes;          /* by member, then node */
    float *places;            /* by member, then scenario: where on the grid it is */
    double *weights, *noise, *gains, *totals; /* by scenario */
    outcome *sorted;
} simulation;

/* SplitMix64. */
static double next_uniform(simulation *s) {
    uint64_t bits = s->random += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return ((double)((bits ^ bits >> 31) >> 12) + 0.5) / 0x1p52;
}

static void draw_normals(simulation *s, float lanes[LANES]) {
    for (size_t i = 0; i < LANES; i += 2) {
        const double radius = sqrt(-2 * log(next_uniform(s))), angle = 2 * M_PI * next_uniform(s);
        lanes[i] = (float)(radius * cos(angle));
        lanes[i + 1] = (float)(radius * sin(angle));
    }
}

/* Student's t with four degrees of freedom has both of these in closed form. */
static double t_below(double t) {
    const double x = t / sqrt(t * t + FREEDOM);
    return 0.5 + x * (3 - x * x) / 4;
}

static double t_quantile(double p) {
    const double x = 2 * sin(asin(2 * p - 1) / 3);
    return x * sqrt(FREEDOM / (1 - x * x));
}

static float place_of(double t) {
    const double at = tv_within(t / sqrt(t * t + GRID_BEND) / GRID_REACH, -1, 1 - 1e-6);
    return (float)((at + 1) * CELLS / 2);
}

static double look_up(const double nodes[CELLS + 1], float place) {
    const int cell = (int)place;
    return nodes[cell] + (nodes[cell + 1] - nodes[cell]) * (place - (float)cell);
}

/* Each side is the Tukey h distribution that has the member's furthest quantile and shortfall. */
static void tabulate_changes(const simulation *s, size_t member) {
    const tv_marginal *marginal = &s->panel->members[member].marginals[s->h];
    const double p = s->panel->spec.p[0], u = -tv_normal_quantile(p);
    for (size_t side = 0; side < 2; side++) {
        const size_t k = side ? s->panel->spec.p_count - 1 : 0;
        const double quantile = fabs(marginal->quantile[k]) * s->linear->scales[member];
        const double normal_ratio = exp(-u * u / 2) / (sqrt(2 * M_PI) * p * u);
        const double weight = tv_within(
            1 - normal_ratio * marginal->quantile[k] / marginal->shortfall[k], 0, TAIL_WEIGHT_MAX);
        for (size_t node = side * CELLS / 2; node <= (side + 1) * CELLS / 2; node++) {
            const double score = s->scores[node];
            s->changes[member * (CELLS + 1) + node] =
                quantile * score / u * exp(weight * (score * score - u * u) / 2);
        }
    }
}

static void tabulate(simulation *s) {
    for (size_t node = 0; node <= CELLS; node++) {
        const double at = (2.0 * (double)node / CELLS - 1) * GRID_REACH;
        s->scores[node] = tv_normal_quantile(t_below(at * sqrt(GRID_BEND / (1 - at * at))));
    }
    for (size_t i = 0; i < s->n; i++)
        tabulate_changes(s, i);
}

static double shared_part(const simulation *s, size_t member) {
    return sqrt(1 - s->panel->members[member].marginals[s->h].own_share);
}

/* `along` weighs the members into one standard normal, and `slope` is each one's correlation with
 * that. Without deltas, it is the first option's underlying. */
static void find_direction(const simulation *s, double *along, double *slope, double *rotated) {
    const size_t n = s->n;
    const tv_holding *option = s->valuation->holdings;
    while (!option->repriced)
        option++;
    for (size_t i = 0; i < n; i++)
        along[i] = s->linear->forecast.var > 0 ? s->linear->sd[i] : i == (size_t)option->of;
    for (size_t k = 0; k < n; k++)
        for (size_t i = 0; i < n; i++)
            rotated[k] += s->panel->factor[k * n + i] * along[i] * shared_part(s, i);
    for (size_t k = 0; k < n; k++)
        for (size_t i = 0; i < n; i++)
            slope[i] += s->panel->factor[k * n + i] * rotated[k];
    double variance = 0;
    for (size_t i = 0; i < n; i++) {
        const double shared = shared_part(s, i);
        slope[i] = shared * slope[i] + (1 - shared * shared) * along[i];
        variance += along[i] * slope[i];
    }
    for (size_t i = 0; i < n; i++) {
        along[i] /= sqrt(variance);
        slope[i] /= sqrt(variance);
    }
}

typedef struct {
    float of[LANES];
} lanes;

static lanes correlate(const float *restrict loadings, const lanes *restrict draws, size_t n) {
    lanes sum = {0};
    for (size_t k = 0; k < n; k++)
#pragma GCC unroll 16
        for (size_t lane = 0; lane < LANES; lane++)
            sum.of[lane] += loadings[k] * draws[k].of[lane];
    return sum;
}

typedef struct {
    const double *along, *slope;
    const float *loadings; /* by member, then factor */
    lanes *draws, *normals;
} drawing;

/* Draws so many scenarios from `first`, and puts their mirror images at the other end. */
static void draw_block(simulation *s, const drawing *d, size_t first) {
    double projection[LANES] = {0}, squares[LANES] = {0};
    lanes extra = {0};
    for (size_t k = 0; k < s->n; k++)
        draw_normals(s, d->draws[k].of);
    for (size_t i = 0; i < s->n; i++) {
        d->normals[i] = correlate(d->loadings + i * s->n, d->draws, s->n);
        const double own = sqrt(s->panel->members[i].marginals[s->h].own_share);
        if (own > 0)
            draw_normals(s, extra.of);
        for (size_t lane = 0; lane < LANES; lane++) {
            d->normals[i].of[lane] += (float)own * extra.of[lane];
            projection[lane] += d->along[i] * d->normals[i].of[lane];
        }
    }
    /* Given one of them, the rest are a t with one more degree of freedom. */
    for (int degree = 0; degree <= FREEDOM + 1; degree++) {
        draw_normals(s, extra.of);
        for (size_t lane = 0; lane < LANES && degree <= FREEDOM; lane++)
            squares[lane] += extra.of[lane] * extra.of[lane];
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t at = first + lane, mirror = s->count - 1 - at;
        const double step = M_PI / 2 / (double)s->count;
        const double low = pow(sin(step * (double)at), 2),
                     high = pow(sin(step * (double)(at + 1)), 2);
        const double t = t_quantile((low + high) / 2);
        const double spread = sqrt((FREEDOM + t * t) / squares[lane]);
        s->weights[at] = s->weights[mirror] = high - low;
        s->noise[at] =
            extra.of[lane] * spread * sqrt(s->linear->uncredited * (FREEDOM - 2) / FREEDOM);
        s->noise[mirror] = -s->noise[at];
        for (size_t i = 0; i < s->n; i++) {
            const double own = d->slope[i] * t +
                               spread * (d->normals[i].of[lane] - d->slope[i] * projection[lane]);
            s->places[i * s->count + at] = place_of(own);
            s->places[i * s->count + mirror] = place_of(-own);
        }
    }
}

static bool draw(simulation *s) {
    const size_t n = s->n;
    double *vectors = calloc(3 * n, sizeof *vectors);
    float *loadings = calloc(n * n, sizeof *loadings);
    lanes *draws = calloc(2 * n, sizeof *draws);
    const bool ok = vectors && loadings && draws;
    if (ok) {
        find_direction(s, vectors, vectors + n, vectors + 2 * n);
        for (size_t i = 0; i < n; i++)
            for (size_t k = 0; k < n; k++)
                loadings[i * n + k] = (float)(shared_part(s, i) * s->panel->factor[k * n + i]);
        const drawing d = {vectors, vectors + n, loadings, draws, draws + n};
        for (size_t first = 0; first < s->count / 2; first += LANES)
            draw_block(s, &d, first);
    }
    free(vectors);
    free(loadings);
    free(draws);
    return ok;
}

static double years_of(const simulation *s, size_t member) {
    const tv_marginal *marginal = &s->panel->members[member].marginals[s->h];
    return marginal->vol > 0 ? marginal->var / (marginal->vol * marginal->vol) : 0;
}

/* Leaves its gain in each scenario in `gains`. */
static void reprice(const simulation *s, const tv_holding *holding) {
    double nodes[CELLS + 1] = {0};
    const size_t of = holding->of == TV_NO_MEMBER ? 0 : (size_t)holding->of;
    const double years = years_of(s, of);
    /* An option that expires within the horizon sees only the move up to then. */
    const double part = holding->repriced && holding->option.years < years
                            ? sqrt(holding->option.years / years)
                            : 1;
    for (size_t node = 0; holding->of != TV_NO_MEMBER && node <= CELLS; node++)
        nodes[node] = tv_holding_own_gain(holding, part * s->changes[of * (CELLS + 1) + node],
                                          years, s->vol_response);
    for (size_t at = 0; at < s->count; at++)
        s->gains[at] = look_up(nodes, s->places[of * s->count + at]);
    for (size_t at = 0; holding->power[0] && at < s->count; at++) {
        double log_growth = 0;
        for (size_t leg = 0; leg < TV_RATE_LEGS && holding->power[leg]; leg++) {
            const size_t rate = (size_t)holding->rate_of[leg];
            log_growth += holding->power[leg] *
                          look_up(s->changes + rate * (CELLS + 1), s->places[rate * s->count + at]);
        }
        s->gains[at] = tv_holding_converted(holding, s->gains[at], exp(log_growth));
    }
}

static void add_up(const simulation *s, bool by_deltas) {
    for (size_t at = 0; at < s->count; at++)
        s->totals[at] = 0;
    for (size_t i = 0; i < (by_deltas ? s->n : s->valuation->count); i++) {
        if (by_deltas)
            reprice(s, &(tv_holding){.of = (int)i,
                                     .absolute = s->panel->members[i].absolute,
                                     .exposure = s->valuation->exposure[i]});
        else
            reprice(s, &s->valuation->holdings[i]);
        for (size_t at = 0; at < s->count; at++)
            s->totals[at] += s->gains[at];
    }
}

/* Rises with the gain, to the precision of a float. */
static uint32_t key_of(const outcome *one) {
    uint32_t bits;
    memcpy(&bits, &(float){(float)tv_within(one->gain, -FLT_MAX, FLT_MAX)}, sizeof bits);
    return bits >> 31 ? ~bits : bits | UINT32_C(1) << 31;
}

/* By radix, since qsort would take as long as all the rest. `sorted` has room for twice the count.
 */
static void sort_by_gain(outcome *sorted, size_t count) {
    enum { BITS = 8, DIGITS = 1 << BITS };
    outcome *from = sorted, *to = sorted + count;
    for (unsigned shift = 0; shift < 32; shift += BITS) {
        size_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++)
            starts[(key_of(&from[i]) >> shift) % DIGITS + 1]++;
        for (size_t digit = 1; digit < DIGITS; digit++)
            starts[digit] += starts[digit - 1];
        for (size_t i = 0; i < count; i++)
            to[starts[(key_of(&from[i]) >> shift) % DIGITS]++] = from[i];
        outcome *const emptied = from;
        from = to;
        to = emptied;
    }
}

static tv_risk_tail tail_at(const simulation *s, double p) {
    const double reach = fmin(p, 1 - p);
    const ptrdiff_t step = p < 0.5 ? 1 : -1;
    const outcome *at = p < 0.5 ? s->sorted : s->sorted + s->count - 1;
    double passed = 0, sum = 0;
    for (; passed + at->weight < reach; at += step) {
        passed += at->weight;
        sum += at->weight * at->gain;
    }
    /* Each outcome stands at the middle of its weight. */
    const double past_middle = reach - passed - at->weight / 2;
    const outcome *other = past_middle >= 0 ? at + step : passed > 0 ? at - step : at;
    return (tv_risk_tail){p,
                          at->gain + (other->gain - at->gain) * 2 * fabs(past_middle) /
                                         (at->weight + other->weight),
                          (sum + (reach - passed) * at->gain) / reach};
}

static double mean_of(const simulation *s, const double *gains) {
    double mean = 0;
    for (size_t at = 0; at < s->count; at++)
        mean += s->weights[at] * gains[at];
    return mean;
}

static tv_risk_forecast summarise(const simulation *s) {
    tv_risk_forecast forecast = s->linear->forecast;
    const double mean = mean_of(s, s->totals);
    forecast.var = 0;
    for (size_t at = 0; at < s->count; at++) {
        const double gain = s->totals[at] + s->noise[at];
        s->sorted[at] = (outcome){gain, s->weights[at], at};
        forecast.var += s->weights[at] * (gain - mean) * (gain - mean);
    }
    sort_by_gain(s->sorted, s->count);
    for (size_t k = 0; k < forecast.tail_count; k++)
        forecast.tails[k] = tail_at(s, forecast.tails[k].p);
    return forecast;
}

/* The deltas' figure is known exactly, so its error in these scenarios is taken out of the book's,
 * as far as the two are alike. A first small option then changes the risk only by its own. */
static double corrected(double full, double by_deltas, double exact) {
    if (!(full * by_deltas > 0 && exact * by_deltas > 0))
        return full;
    const double likeness = fmin(full / by_deltas, by_deltas / full);
    return full * pow(tv_within(exact / by_deltas, 1 / CORRECTION_MAX, CORRECTION_MAX), likeness);
}

/* A component is the holding's mean loss in the scenarios around the lowest point. */
static void attribute(const simulation *s, const tv_risk_tail *lowest, const tv_attribution *out) {
    const double mean = mean_of(s, s->totals);
    double variance = 0, sum = 0, sizes = 0;
    for (size_t at = 0; at < s->count; at++)
        variance += s->weights[at] * (s->totals[at] - mean) * (s->totals[at] - mean);
    for (size_t i = 0; i < s->valuation->count; i++) {
        reprice(s, &s->valuation->holdings[i]);
        double covariance = 0, passed = 0, loss = 0, weight = 0;
        for (size_t at = 0; at < s->count; at++)
            covariance += s->weights[at] * s->gains[at] * (s->totals[at] - mean);
        for (const outcome *at = s->sorted; passed < 1.5 * lowest->p; at++)
            if ((passed += at->weight) > lowest->p / 2) {
                loss -= at->weight * s->gains[at->index];
                weight += at->weight;
            }
        out->shares[i] = variance > 0 ? covariance / variance : 0;
        sum += out->components[i] = loss / weight;
        sizes += fabs(out->components[i]);
    }
    for (size_t i = 0; sizes > 0 && i < s->valuation->count; i++)
        out->components[i] += (-lowest->quantile - sum) * fabs(out->components[i]) / sizes;
}

static void conclude(const simulation *s, tv_risk_forecast *forecast) {
    const tv_risk_forecast *exact = &s->linear->forecast;
    add_up(s, true);
    const tv_risk_forecast by_deltas = summarise(s);
    add_up(s, false);
    *forecast = summarise(s);
    double worst = INFINITY, best = -INFINITY;
    for (size_t at = 0; at < s->count; at++) {
        worst = fmin(worst, s->totals[at]);
        best = fmax(best, s->totals[at]);
    }
    for (size_t k = 0; k < forecast->tail_count; k++) {
        tv_risk_tail *tail = &forecast->tails[k];
        const double quantile = tv_within(
            corrected(tail->quantile, by_deltas.tails[k].quantile, exact->tails[k].quantile), worst,
            best);
        const double shortfall = tv_within(
            corrected(tail->shortfall, by_deltas.tails[k].shortfall, exact->tails[k].shortfall),
            worst, best);
        *tail =
            (tv_risk_tail){tail->p, quantile, (tail->p < 0.5 ? fmin : fmax)(quantile, shortfall)};
    }
    forecast->var = pow(corrected(sqrt(forecast->var), sqrt(by_deltas.var), sqrt(exact->var)), 2);
    const double years = exact->vol > 0 ? exact->var / (exact->vol * exact->vol) : years_of(s, 0);
    forecast->vol = years > 0 ? sqrt(forecast->var / years) : 0;
}

bool tv_simulate_book(const tv_valuation *valuation, size_t h, double vol_response,
                      const tv_linear_risk *linear, tv_risk_forecast *forecast,
                      const tv_attribution *attribution) {
    const size_t n = valuation->panel->facts.count;
    size_t count = SCENARIOS_MAX;
    while (count > SCENARIOS_MIN && count * n > DRAWS_WANTED)
        count /= 2;
    simulation s = {valuation,
                    valuation->panel,
                    h,
                    n,
                    count,
                    vol_response,
                    linear,
                    .changes = calloc(n * (CELLS + 1), sizeof(double)),
                    .places = calloc(n * count, sizeof(float)),
                    .weights = calloc(4 * count, sizeof(double)),
                    .sorted = calloc(2 * count, sizeof(outcome))};
    bool ok = s.changes && s.places && s.weights && s.sorted;
    if (ok) {
        s.noise = s.weights + count;
        s.gains = s.noise + count;
        s.totals = s.gains + count;
        ok = draw(&s);
    }
    if (ok) {
        tabulate(&s);
        conclude(&s, forecast);
        if (attribution)
            attribute(&s, &forecast->tails[0], attribution);
    }
    free(s.changes);
    free(s.places);
    free(s.weights);
    free(s.sorted);
    return ok;
}
