#include "daemon/estimator/filter/model/pricing.h"

#include "daemon/estimator/filter/model/lewis.h"
#include "daemon/estimator/filter/model/model.h"

#include <complex.h>
#include <math.h>

/* Total variances to expiry are held within these. */
#define TOTAL_MIN 1e-16
#define TOTAL_MAX 400.0

/* Heston's integral stops when a term falls below TERM_MIN of the spot, or at the last node. */
#define TERM_MIN 1e-10
enum { BATCH = 64 };

typedef struct {
    double spot, strike; /* discounted */
    double moneyness;    /* the logarithm of their ratio */
    double intrinsic;
} terms;

static terms terms_of(const tv_option_quote *option) {
    const double growth = tv_within(option->rate_per_day * option->days_to_expiry, -50, 50);
    const double spot = option->spot, strike = option->strike * exp(-growth);
    return (terms){spot, strike, log(spot / strike),
                   fmax(option->is_call ? spot - strike : strike - spot, 0)};
}

static double total_of(const tv_option_quote *option, double var) {
    return tv_within(var * option->days_to_expiry, TOTAL_MIN, TOTAL_MAX);
}

/* The price of whichever of the call and the put is out of the money, which is the time value of
 * both and loses no digits to a subtraction. */
static double time_value(const terms *t, double total) {
    const double sd = sqrt(total), d = -fabs(t->moneyness) / sd;
    return fmax(fmin(t->spot, t->strike) * erfc(-(d + sd / 2) * M_SQRT1_2) -
                    fmax(t->spot, t->strike) * erfc(-(d - sd / 2) * M_SQRT1_2),
                0) /
           2;
}

static double slope_in_total(const terms *t, double total) {
    const double d = (t->moneyness + total / 2) / sqrt(total);
    return t->spot * exp(-d * d / 2) / sqrt(8 * M_PI * total);
}

double tv_black_scholes(const tv_option_quote *option, double var) {
    const terms t = terms_of(option);
    return t.intrinsic + time_value(&t, total_of(option, var));
}

double tv_black_scholes_slope(const tv_option_quote *option, double var) {
    const terms t = terms_of(option);
    return slope_in_total(&t, total_of(option, var)) * option->days_to_expiry;
}

/* Newton's method on the logarithms of both, kept inside a bracket by bisection. */
double tv_implied_variance(const tv_option_quote *option) {
    const terms t = terms_of(option);
    const double wanted = option->price - t.intrinsic;
    double low = log(TOTAL_MIN), high = log(TOTAL_MAX), guess = log(0.01);
    for (int round = 0; round < 60; round++) {
        const double total = exp(guess), value = time_value(&t, total);
        *(value < wanted ? &low : &high) = guess;
        const double step = log(wanted / value) * value / (total * slope_in_total(&t, total));
        if (fabs(step) < 1e-9)
            break;
        guess = guess + step > low && guess + step < high ? guess + step : (low + high) / 2;
    }
    return exp(guess) / option->days_to_expiry;
}

/* exp(x), and 0 well short of the denormals, which are slow. */
static double faded(double x) {
    return x < -100 ? 0 : exp(x);
}

/* The characteristic function of the log price at u - i/2 is exp(constant + slope v). This form
 * takes no logarithm across its branch cut at long expiries, and none of its terms cancel as xi
 * goes to zero. */
typedef struct {
    double complex constant, slope;
} exponent;

static exponent exponent_at(const tv_heston_params *p, double days, double u) {
    const double size = u * u + 0.25, xi2 = p->xi * p->xi;
    const double complex b = p->kappa - p->rho * p->xi * (0.5 + I * u);
    const double complex d = csqrt(b * b + xi2 * size), gone = 1 - cexp(-d * days);
    const double complex root = -size / (b + d); /* (b - d) / xi^2 */
    const double complex small = root * gone / (2 * d), z = xi2 * small;
    const double complex ratio = cabs(z) < 1e-5 ? 1 - z / 2 : clog(1 + z) / z;
    return (exponent){p->kappa * p->theta * (root * days - 2 * small * ratio),
                      -size * gone / (2 * d * (1 + z))};
}

/* Without leverage, as in the filters, the same is real and several times cheaper. */
static exponent real_exponent_at(const tv_heston_params *p, double days, double u) {
    const double size = u * u + 0.25, xi2 = p->xi * p->xi;
    const double d = sqrt(p->kappa * p->kappa + xi2 * size), root = -size / (p->kappa + d);
    const double span = (d * days < 0.1 ? -expm1(-d * days) : 1 - faded(-d * days)) / (2 * d);
    const double small = root * span, z = xi2 * small, sum = 1 + z;
    const double ratio = sum == 1 ? 1 : log(sum) / (sum - 1);
    return (exponent){p->kappa * p->theta * (root * days - 2 * small * ratio), -size * span / sum};
}

/* Lewis's integral, less that of Black and Scholes at the same mean variance. The difference has no
 * poles, so the midpoint rule converges geometrically once its period spans the log price's law. */
typedef struct {
    terms terms;
    const tv_heston_params *params;
    const double *var;
    size_t count;
    double days, spacing, total[BATCH];
} integral;

static void set_up(integral *in, const tv_option_quote *option, const tv_heston_params *p,
                   const double *var, size_t count) {
    in->terms = terms_of(option);
    in->params = p;
    in->var = var;
    in->count = count;
    in->days = option->days_to_expiry;
    const double kept = tv_mean_decay(p->kappa, in->days);
    double widest = 0;
    for (size_t i = 0; i < count; i++) {
        in->total[i] = total_of(option, p->theta + (var[i] - p->theta) * kept);
        widest = fmax(widest, in->total[i]);
    }
    const double tail = p->xi * in->days * kept * (1 + fabs(p->rho));
    in->spacing = 2 * M_PI / (fabs(in->terms.moneyness) + 8 * sqrt(widest) + 10 * tail);
}

static void sum_in_doubles(const integral *in, double *sum) {
    const tv_heston_params *p = in->params;
    const double *var = in->var, *total = in->total, days = in->days, spacing = in->spacing;
    const size_t count = in->count;
    bool done[BATCH] = {false};
    /* From node to node Black and Scholes's term is multiplied by a ratio, and that by a factor. */
    double normal[BATCH], ratio[BATCH], factor[BATCH];
    for (size_t i = 0; i < count; i++) {
        sum[i] = 0;
        normal[i] = exp(-(spacing * spacing + 1) * total[i] / 8);
        ratio[i] = factor[i] = exp(-spacing * spacing * total[i]);
    }
    for (size_t node = 0, left = count; node < TV_LEWIS_NODES_MAX && left; node++) {
        const double u = ((double)node + 0.5) * spacing, size = u * u + 0.25;
        const double turn = u * in->terms.moneyness, level_turn = cos(turn);
        const exponent e = (p->rho == 0 ? real_exponent_at : exponent_at)(p, days, u);
        for (size_t i = 0; i < count; i++) {
            if (done[i])
                continue;
            const double complex power = e.constant + e.slope * var[i];
            const double heston = faded(creal(power));
            const double phase = p->rho == 0 ? level_turn : cos(turn + cimag(power));
            sum[i] += (normal[i] * level_turn - heston * phase) / size;
            done[i] = !(normal[i] + heston > TERM_MIN * size / spacing);
            normal[i] = normal[i] > 1e-30 ? normal[i] * ratio[i] : 0;
            ratio[i] *= normal[i] > 0 ? factor[i] : 0;
            left -= done[i];
        }
    }
}

static bool suits_floats(double value) {
    return value > 1e-6 && value < 1e4;
}

/* False, having done nothing, where floats would not serve. */
static bool sum_in_floats(const integral *in, double *sum) {
    static const tv_lewis_kernels *const levels[TV_CPU_LEVELS] = TV_KERNEL_LEVELS(tv_lewis);
    const double kappa = in->params->kappa * in->days, theta = in->params->theta * in->days;
    const double xi = in->params->xi * in->days;
    if (in->params->rho != 0 || in->count > TV_LEWIS_POINTS_MAX || !suits_floats(kappa) ||
        !suits_floats(theta) || !suits_floats(xi) || !suits_floats(in->spacing))
        return false;
    tv_lewis lewis = {.kappa = (float)kappa,
                      .theta = (float)theta,
                      .xi_squared = (float)(xi * xi),
                      .spacing = in->spacing,
                      .moneyness = in->terms.moneyness,
                      .count = in->count};
    for (size_t i = 0; i < in->count; i++) {
        lewis.var[i] = (float)tv_within(in->var[i] * in->days, -1e12, 1e12);
        lewis.total[i] = (float)in->total[i];
    }
    levels[tv_cpu_level()]->sum(&lewis, sum);
    return true;
}

static void price_all(const tv_option_quote *option, const tv_heston_params *params,
                      const double *var, size_t count, bool roughly, double *price) {
    for (size_t first = 0; first < count; first += BATCH) {
        integral in;
        double sum[BATCH];
        set_up(&in, option, params, var + first, count - first < BATCH ? count - first : BATCH);
        if (!roughly || !sum_in_floats(&in, sum))
            sum_in_doubles(&in, sum);
        const terms *t = &in.terms;
        const double scale = sqrt(t->spot) * sqrt(t->strike) * in.spacing / M_PI;
        for (size_t i = 0; i < in.count; i++)
            price[first + i] = t->intrinsic + tv_within(time_value(t, in.total[i]) + scale * sum[i],
                                                        0, fmin(t->spot, t->strike));
    }
}

void tv_heston_prices(const tv_option_quote *option, const tv_heston_params *params,
                      const double *var, size_t count, double *price) {
    price_all(option, params, var, count, false, price);
}

void tv_heston_rough_prices(const tv_option_quote *option, const tv_heston_params *params,
                            const double *var, size_t count, double *price) {
    price_all(option, params, var, count, true, price);
}
