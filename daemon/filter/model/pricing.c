#include "daemon/filter/model/pricing.h"

#include "daemon/filter/model/model.h"

#include <complex.h>
#include <math.h>

/* Total variances to expiry are held within these. */
#define TOTAL_MIN 1e-16
#define TOTAL_MAX 400.0

/* Heston's integral stops when a term falls below TERM_MIN of the spot, or at NODES_MAX. */
#define TERM_MIN 1e-10
enum { NODES_MAX = 4096, BATCH = 64 };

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
static void price_batch(const tv_option_quote *option, const tv_heston_params *p, const double *var,
                        size_t count, double *price) {
    const terms t = terms_of(option);
    const double days = option->days_to_expiry, kept = tv_mean_decay(p->kappa, days);
    double total[BATCH], sum[BATCH] = {0}, widest = 0;
    for (size_t i = 0; i < count; i++) {
        total[i] = total_of(option, p->theta + (var[i] - p->theta) * kept);
        widest = fmax(widest, total[i]);
    }
    const double tail = p->xi * days * kept * (1 + fabs(p->rho));
    const double spacing = 2 * M_PI / (fabs(t.moneyness) + 8 * sqrt(widest) + 10 * tail);
    bool done[BATCH] = {false};
    /* From node to node Black and Scholes's term is multiplied by a ratio, and that by a factor. */
    double normal[BATCH], ratio[BATCH], factor[BATCH];
    for (size_t i = 0; i < count; i++) {
        normal[i] = exp(-(spacing * spacing + 1) * total[i] / 8);
        ratio[i] = factor[i] = exp(-spacing * spacing * total[i]);
    }
    for (size_t node = 0, left = count; node < NODES_MAX && left; node++) {
        const double u = ((double)node + 0.5) * spacing, size = u * u + 0.25;
        const double turn = u * t.moneyness, level_turn = cos(turn);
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
    const double scale = sqrt(t.spot) * sqrt(t.strike) * spacing / M_PI;
    for (size_t i = 0; i < count; i++)
        price[i] = t.intrinsic +
                   tv_within(time_value(&t, total[i]) + scale * sum[i], 0, fmin(t.spot, t.strike));
}

void tv_heston_prices(const tv_option_quote *option, const tv_heston_params *params,
                      const double *var, size_t count, double *price) {
    for (size_t i = 0; i < count; i += BATCH)
        price_batch(option, params, var + i, count - i < BATCH ? count - i : BATCH, price + i);
}
