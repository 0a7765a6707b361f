#include "daemon/estimator/filter/parametric/moments.h"

#include "daemon/estimator/filter/model/pricing.h"

#include <math.h>
#include <string.h>

/* Memories, in observations. The long one keeps twenty years of days whole, as the paper does. */
#define MEMORY 5000.0
#define RECENT_MEMORY 32.0
#define GAP_MEMORY 256.0

/* The level has broken when the recent variance is this far from it: no model reaches so far. */
#define BREAK_ABOVE 16.0
#define BREAK_BELOW (1.0 / 64)

/* One return counts for at most this many times the variance, in the level and in the recent mean.
 * The limits widen while such returns keep coming. */
#define LEVEL_OUTLIER 200.0
#define RECENT_OUTLIER 16.0
/* A closure counts as no more than this many usual gaps. */
#define LONG_GAP 8.0
/* So many zero returns in a row are a standstill, which says nothing about the level. */
#define STANDSTILL 100.0

#define LEVEL_MIN 1e-60 /* these two keep a level's fourth power finite */
#define LEVEL_MAX 1e60
#define LEVEL_UNKNOWN 1e-20 /* as good as none, yet it has a logarithm */

/* Before the data speak, a variance forgets this share a day; observations that come sooner see
 * quicker swings, so the share of one gap goes only as its fourth root. */
#define DAILY_RATE 0.04
/* The candidates for what one gap forgets over what it keeps go down from this by half octaves. */
#define QUICKEST 1.7
enum { REFIT_EVERY = 32, RATES = 29 };

static const double spans[TV_MEMORY_SPANS] = {2, 8, 32, 128, 512, 2048}; /* in usual gaps */

static double lesser(double a, double b) {
    return a < b ? a : b;
}

static void toward(double *mean, double value, double gain) {
    *mean += gain * (value - *mean);
    if (fabs(*mean) < 1e-200) /* and so never denormal */
        *mean = 0;
}

static double prior_rate_a_gap(double gap_days) {
    return DAILY_RATE * sqrt(sqrt(tv_within(gap_days, 1e-7, 100)));
}

static void note_gap(tv_moments *m, double dt_days, double effective_dt_days) {
    const double gain = 1 / lesser(m->age + 1, GAP_MEMORY);
    const double limit = m->age < 4 ? INFINITY : LONG_GAP;
    toward(&m->gap_days, m->age < 4 ? dt_days : lesser(dt_days, limit * m->gap_days), gain);
    toward(&m->effective_dt_days,
           m->age < 4 ? effective_dt_days : lesser(effective_dt_days, limit * m->effective_dt_days),
           gain);
}

/* The paper fits C exp(-alpha lag) to the correlations of squared returns at whole lags. Here the
 * lags are exponential means of the past over several spans, which any gaps can feed, and the fit
 * is to the drop in covariance from one span to the next. For each candidate rate C comes by least
 * squares; the rate is then the mean under a prior, so that it is steady while data are few. */
static void refit(tv_moments *m, bool by_squares) {
    const double usual = by_squares ? M_PI_2 - 1 : 0.15, least = by_squares ? usual : 0.03;
    const double scale = 1 / (m->size * m->size + 1e-9);
    const double noise = (m->size_variance * scale + 0.1) * (m->size_variance * scale + 0.1);
    const double log_prior = log(prior_rate_a_gap(m->gap_days));
    double drop[TV_MEMORY_SPANS - 1], precision[TV_MEMORY_SPANS - 1];
    for (size_t j = 0; j + 1 < TV_MEMORY_SPANS; j++) {
        drop[j] = (m->covariance[j] - m->covariance[j + 1]) * scale;
        /* A short span's error comes from the returns' own noise, a long one's from how few swings
         * of the variance it has seen. */
        precision[j] = m->count / (2 * noise / (1 + spans[j]) + usual * usual * spans[j] / 16);
    }
    double misfit[RATES], size[RATES], best = INFINITY, log_rate = log(QUICKEST), rate = QUICKEST;
    for (size_t k = 0; k < RATES; k++, log_rate -= M_LN2 / 2, rate *= M_SQRT1_2) {
        const double doubt = 1 / (usual * usual);
        double cross = usual * doubt, square = doubt, shared = 1 / (1 + (1 + spans[0]) * rate);
        for (size_t j = 0; j + 1 < TV_MEMORY_SPANS; j++) {
            const double next = 1 / (1 + (1 + spans[j + 1]) * rate);
            cross += precision[j] * (shared - next) * drop[j];
            square += precision[j] * (shared - next) * (shared - next);
            shared = next;
        }
        size[k] = tv_within(cross / square, least, 10 * usual);
        misfit[k] = size[k] * (size[k] * square - 2 * cross) +
                    (log_rate - log_prior) * (log_rate - log_prior);
        best = lesser(misfit[k], best);
    }
    double total = 0, index = 0, c = 0;
    for (size_t k = 0; k < RATES; k++) {
        const double weight = misfit[k] - best < 30 ? exp((best - misfit[k]) / 2) : 0;
        total += weight;
        index += weight * (double)k;
        c += weight * size[k];
    }
    m->rate_a_gap = log1p(QUICKEST * exp2(-index / total / 2));
    m->dispersion = by_squares ? c / total : lesser(4 * log1p(c / total), 2.5);
}

static void note_size(tv_moments *m, double relative_variance, double dt_days, bool by_squares) {
    const double size =
        by_squares ? lesser(relative_variance, 30) : sqrt(lesser(relative_variance, 100));
    const double gain = 1 / m->count, gaps = dt_days / m->gap_days;
    toward(&m->size, size, gain);
    const double excess = size - m->size;
    toward(&m->size_variance, excess * excess, gain);
    for (size_t j = 0; j < TV_MEMORY_SPANS; j++) {
        const double pull = gaps / (gaps + spans[j]);
        toward(&m->covariance[j], excess * (m->past_size[j] - m->size), gain);
        toward(&m->past_size[j], size, pull > gain ? pull : gain);
    }
    if ((uint64_t)m->age % REFIT_EVERY == 0 && m->count >= REFIT_EVERY)
        refit(m, by_squares);
}

static double gross_level(const tv_moments *m) {
    return tv_within(m->gross / m->weight, LEVEL_MIN, LEVEL_MAX);
}

static void restart_at(tv_moments *m, double level, double count) {
    m->count = count;
    m->weight = m->effective_dt_days;
    m->gross = m->net = level * m->weight;
    m->recent = level;
    m->drift = 0;
    memset(m->covariance, 0, sizeof m->covariance);
    for (size_t j = 0; j < TV_MEMORY_SPANS; j++)
        m->past_size[j] = m->size;
}

/* An adopted level has age but no count, until an observation gives its weight. */
static void take_up_adopted(tv_moments *m, double dt_days, double effective_dt_days) {
    if (m->count > 0 || m->age == 0)
        return;
    m->gap_days = dt_days;
    m->effective_dt_days = effective_dt_days;
    m->size = 1;
    m->implied = m->recent;
    restart_at(m, m->recent, TV_ADOPTED_UPDATES);
}

/* `gross` is one observation of the variance per day, of which `noise` is not the model's. */
static bool note_level(tv_moments *m, double gross, double noise, double drift,
                       double effective_dt) {
    if (m->count == 0)
        restart_at(m, gross, 0);
    const double slack = m->surprises > 0 ? pow(RECENT_OUTLIER, m->surprises) : 1;
    const double usual = m->recent > gross_level(m) ? m->recent : gross_level(m);
    const double kept = m->count < 4 ? gross : lesser(gross, LEVEL_OUTLIER * slack * usual);
    const double weight = lesser(effective_dt, LONG_GAP * m->effective_dt_days);
    m->age++;
    m->count = lesser(m->count + 1, MEMORY);
    const double gain = 1 / m->count;
    toward(&m->weight, weight, gain);
    toward(&m->gross, weight * kept, gain);
    toward(&m->net, weight * (kept - lesser(noise, 4 * usual)), gain);
    toward(&m->drift, kept < gross ? 0 : weight * drift, gain);

    const double limit = RECENT_OUTLIER * slack * usual;
    m->surprises = gross > RECENT_OUTLIER * usual ? lesser(m->surprises + 1, 20) : 0;
    toward(&m->recent, lesser(gross, limit), lesser(weight / m->weight / RECENT_MEMORY, 1));
    if (m->count < RECENT_MEMORY)
        m->recent = gross_level(m);
    const bool broke =
        m->recent > BREAK_ABOVE * gross_level(m) || m->recent < BREAK_BELOW * gross_level(m);
    if (broke)
        restart_at(m, tv_within(m->recent, LEVEL_MIN, LEVEL_MAX), 4);
    return broke || m->count == 1;
}

bool tv_moments_add_return(tv_moments *m, const tv_observation *o, bool by_squares) {
    const double drift = o->log_return / o->effective_dt_days,
                 noise = o->noise_var / o->effective_dt_days;
    const double gross = lesser(o->log_return * drift, LEVEL_MAX);
    const bool moved = gross > LEVEL_MIN;
    take_up_adopted(m, o->dt_days, o->effective_dt_days);
    m->zeros = moved ? 0 : lesser(m->zeros + 1, STANDSTILL);
    if (!moved && m->age == 0) {
        m->gap_days = o->dt_days;
        m->recent = lesser(noise, LEVEL_MAX);
    }
    if (!moved && (m->age == 0 || m->zeros == STANDSTILL))
        return false;
    note_gap(m, o->dt_days, o->effective_dt_days);
    const bool is_fresh =
        note_level(m, gross, noise, tv_within(drift, -1e60, 1e60), o->effective_dt_days);
    note_size(m, gross / gross_level(m), o->dt_days, by_squares);
    return is_fresh;
}

/* Noise makes successive changes in implied variance correlate negatively; what else they hold is
 * the state's own movement. */
bool tv_moments_add_option(tv_moments *m, const tv_observation *o, bool by_heston) {
    const tv_option_quote *option = &o->option;
    take_up_adopted(m, o->dt_days, 1);
    /* A price at its bound tells only that the variance is small, or large. */
    const double found = tv_within(tv_implied_variance(option), 1e-10, 1e4);
    const double implied =
        m->count > 0 ? tv_within(found, m->recent / 100, m->recent * 100) : found;
    const double change = m->count > 0 ? implied - m->implied : 0;
    const double slope = lesser(tv_black_scholes_slope(option, implied), 1e60);
    note_gap(m, fmax(o->dt_days, m->gap_days / 100), 1);
    const bool is_fresh = note_level(m, implied, 0, 0, 1);
    const double level = gross_level(m), gain = 1 / m->count;
    toward(&m->size_variance, (implied - level) * (implied - level), gain);
    toward(&m->change_squared, change * change, gain);
    toward(&m->change_product, change * m->change, gain);
    toward(&m->price_slope_squared, slope * slope, gain);
    toward(&m->expiry_days, by_heston ? lesser(option->days_to_expiry, 1e6) : 0, gain);
    m->implied = implied;
    m->change = change;

    const double doubt = 1 / (1 + m->count / 50), gap_days = fmax(m->gap_days, 1e-12);
    const double moved =
        fmax(m->change_squared + 2 * m->change_product, m->change_squared / sqrt(m->count));
    const double variance = m->size_variance / (level * level) + 0.1 * doubt + 1e-4;
    const double rate =
        (moved / (level * level) + 0.01 * lesser(gap_days, 1) * doubt) / (2 * variance);
    /* Heston's price sees the variance only through its mean until expiry. */
    m->rate_a_gap = tv_within(rate, 1e-12, lesser(0.5, 2 * gap_days / (m->expiry_days + 1e-12)));
    const double seen = tv_mean_decay(m->rate_a_gap / gap_days, m->expiry_days);
    m->dispersion = lesser(variance * rate / m->rate_a_gap / (seen * seen), 2.5);
    return is_fresh;
}

bool tv_moments_stand_still(const tv_moments *m) {
    return m->zeros == STANDSTILL;
}

void tv_moments_adopt(tv_moments *m, double level, double gap_days) {
    *m = (tv_moments){.age = TV_ADOPTED_UPDATES,
                      .gap_days = gap_days,
                      .recent = tv_within(level, LEVEL_MIN, LEVEL_MAX)};
}

tv_traits tv_moments_traits(const tv_moments *m) {
    tv_traits traits = {.gap_days = m->gap_days > 1e-15 ? m->gap_days : 1e-15};
    traits.dispersion = m->dispersion > 0 ? m->dispersion : 0.5;
    traits.rate =
        (m->rate_a_gap > 0 ? m->rate_a_gap : prior_rate_a_gap(traits.gap_days)) / traits.gap_days;
    if (m->count == 0) {
        traits.level = m->recent > 0 ? tv_within(m->recent, LEVEL_MIN, LEVEL_MAX) : LEVEL_UNKNOWN;
        return traits;
    }
    /* Where noise explains nearly all, what is left is mostly sampling error. */
    const double gross = gross_level(m);
    traits.level = tv_within(m->net / m->weight, gross * (m->count < 32 ? 0.3 : 0.05), gross);
    traits.recent = lesser(m->recent * (traits.level / gross), LEVEL_MAX);
    traits.drift = m->drift / m->weight * lesser(m->count / 100, 1);
    if (m->price_slope_squared > 0) {
        const double least = m->change_squared / 20 + gross * gross * 1e-3 / (m->count * m->count);
        traits.noise = sqrt(m->price_slope_squared * fmax(-m->change_product, least));
    }
    return traits;
}

tv_traits tv_usual_traits(double level, double gap_days) {
    return tv_moments_traits(&(tv_moments){.recent = level, .gap_days = gap_days});
}

enum { FIELDS = sizeof(tv_moments) / sizeof(double) };
_Static_assert(FIELDS == 33, "the saved form is fixed: a new field needs a new encoding");

void tv_moments_save(const tv_moments *m, tv_bytes *out) {
    double fields[FIELDS];
    memcpy(fields, m, sizeof fields);
    for (size_t i = 0; i < FIELDS; i++)
        tv_put_f64(out, fields[i]);
}

void tv_moments_load(tv_moments *m, tv_cursor *in) {
    double fields[FIELDS];
    for (size_t i = 0; i < FIELDS; i++)
        fields[i] = tv_get_f64_within(in, -1e130, 1e130);
    memcpy(m, fields, sizeof fields);
    const bool is_timed =
        m->count == 0 || (m->count >= 1 && m->weight > 0 && m->effective_dt_days > 0);
    in->failed |=
        !(is_timed && m->age >= 0 && m->age < 1e18 && m->count <= MEMORY && m->zeros >= 0 &&
          m->zeros <= STANDSTILL && m->surprises >= 0 && m->surprises <= 20 && m->gap_days >= 0 &&
          m->gross >= 0 && m->recent >= 0 && m->rate_a_gap >= 0 && m->rate_a_gap <= 1 &&
          m->dispersion >= 0 && m->dispersion <= 10 && m->size >= 0 && m->size_variance >= 0 &&
          m->change_squared >= 0 && m->price_slope_squared >= 0 && m->expiry_days >= 0);
}
