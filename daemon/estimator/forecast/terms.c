#include "daemon/estimator/forecast/terms.h"

#include "proto/base/bounds.h"

#include <assert.h>
#include <math.h>

/* In minutes, and in gaps: from HAR's day, week and month out to four years of closes. */
static const double lives[TV_SCALES][TV_LIVES] = {
    [TV_INTRADAY] = {1.5, 10, 60, 360, 1800, 9000},
    [TV_SPARSE] = {1, 4.5, 22, 66, 250, 1000},
};
enum { BASE_LIFE = 2, FLOOR_LIFE = 4, LONGEST = TV_LIVES - 1 };

/* The first term. The larger it is, the more freely a symbol learns its own mean. */
#define CONSTANT_TERM 5.0F
#define FLOOR_SHARE 0.01  /* of a slow mean, added to all: a forecast near zero is the worst */
#define TERM_MAX 4.0      /* either way, so that no term leads far outside what was pooled */
#define EXCLUDED_MAX 30.0 /* in usual squared returns, so that a split is one large jump */
#define TINY 1e-200       /* a fading value is zero from here, short of the denormals */

static double flushed(double value) {
    return fabs(value) < TINY ? 0 : value;
}

double tv_averages_add(tv_averages *a, tv_scale scale, double unit_s, const tv_interval *in) {
    double keep[TV_TREND_LIVES];
    for (int k = 0; k < TV_TREND_LIVES; k++)
        keep[k] = 1 / (1 + in->span_s / (lives[scale][k] * unit_s));
    const double with_past = keep[0] * (2 * in->move * a->sum[0] + in->noise_var);
    const double kernel = in->variance + (scale == TV_INTRADAY ? with_past / in->span_s : 0);
    for (int k = 0; k < TV_TREND_LIVES; k++) {
        a->sum[k] = flushed(keep[k] * a->sum[k] + in->move);
        a->sum_dt_s[k] = keep[k] * keep[k] * a->sum_dt_s[k] + in->span_s;
    }
    const double size = sqrt(in->variance), summed = a->sum[0] * a->sum[0] / a->sum_dt_s[0];
    const double excluded =
        tv_lesser(in->excluded, EXCLUDED_MAX * a->variance[BASE_LIFE] * unit_s) / in->span_s;
    for (int k = 0; k < TV_LIVES; k++) {
        const double weight =
            in->span_s / (tv_lesser(a->age_s, lives[scale][k] * unit_s) + in->span_s);
        a->variance[k] = flushed(a->variance[k] + weight * (in->variance - a->variance[k]));
        a->size[k] = flushed(a->size[k] + weight * (size - a->size[k]));
        a->summed[k] = flushed(a->summed[k] + weight * (summed - a->summed[k]));
        a->excluded[k] = flushed(a->excluded[k] + weight * (excluded - a->excluded[k]));
    }
    a->age_s += in->span_s;
    return kernel;
}

double tv_averages_usual(const tv_averages *a) {
    return a->variance[BASE_LIFE];
}

void tv_averages_presume(tv_averages *a, double variance, double age_s) {
    *a = (tv_averages){.age_s = age_s};
    for (int k = 0; k < TV_LIVES; k++) {
        a->variance[k] = a->summed[k] = variance;
        a->size[k] = sqrt(variance * M_2_PI); /* of a normal return */
    }
}

/* The past gets the weight that it would have kept, had it come first. */
void tv_averages_merge(tv_averages *a, const tv_averages *past, tv_scale scale, double unit_s) {
    if (past->age_s == 0)
        return;
    for (int k = 0; k < TV_LIVES; k++) {
        const double life_s = lives[scale][k] * unit_s, past_s = tv_lesser(past->age_s, life_s);
        const double filling_s = tv_lesser(a->age_s, life_s - past_s);
        const double weight = past_s / (past_s + filling_s) * exp((filling_s - a->age_s) / life_s);
        a->variance[k] += weight * (past->variance[k] - a->variance[k]);
        a->size[k] += weight * (past->size[k] - a->size[k]);
        a->summed[k] += weight * (past->summed[k] - a->summed[k]);
    }
    a->age_s += past->age_s;
}

static float log_term(double ratio) {
    return logf((float)tv_within(ratio, exp(-TERM_MAX), exp(TERM_MAX)));
}

tv_terms tv_terms_of(const tv_averages *a, const tv_filter_view *filter) {
    const double least =
        FLOOR_SHARE * tv_greater(a->variance[FLOOR_LIFE], FLOOR_SHARE * filter->now);
    tv_terms terms = {.base = a->variance[BASE_LIFE] + least,
                      .long_run = a->variance[LONGEST] + least};
    const double inverse = 1 / terms.base;
    const float now = log_term(filter->now * inverse), share = (float)filter->range_share;
    float *term = terms.of;
    *term++ = CONSTANT_TERM;
    *term++ = now;
    *term++ = share * now; /* three terms have a second weight, for feeds with ranges */
    const float *variances = term;
    for (int k = 1; k < TV_LIVES; k++)
        if (k != BASE_LIFE)
            *term++ = log_term((a->variance[k] + least) * inverse);
    *term++ = share * variances[0];
    /* Scaled to agree with the variance in the long run, however heavy the symbol's tails are. */
    const double per_size =
        (a->variance[FLOOR_LIFE] + least) / (a->size[FLOOR_LIFE] * a->size[FLOOR_LIFE] + least);
    const float *sizes = term;
    for (int k = 1; k <= 3; k++)
        *term++ = log_term((per_size * a->size[k] * a->size[k] + least) * inverse);
    *term++ = share * sizes[1];
    for (int k = 1; k < TV_TREND_LIVES; k++) {
        const double z = a->sum_dt_s[k] > 0 ? a->sum[k] * sqrt(inverse / a->sum_dt_s[k]) : 0;
        *term++ = (float)tv_within(z, -TERM_MAX, TERM_MAX);
        *term++ = log_term(1 + z * z);
    }
    for (int k = 1; k <= 4; k++)
        *term++ = log_term((a->summed[k] + least) * inverse);
    for (int k = 0; k <= 1; k++)
        *term++ = log_term(1 + a->excluded[k] * inverse);
    assert(term == terms.of + TV_TERMS);
    return terms;
}
