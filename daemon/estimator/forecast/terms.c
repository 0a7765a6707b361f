#include "daemon/estimator/forecast/terms.h"

#include "daemon/estimator/filter/vector/arrays.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <string.h>

/* In minutes, and in gaps: from HAR's day, week and month out to four years of closes. */
static const double lives[TV_SCALES][TV_LIVES] = {
    [TV_INTRADAY] = {1.5, 10, 60, 360, 1800, 9000},
    [TV_SPARSE] = {1, 4.5, 22, 66, 250, 1000},
};
enum { BASE_LIFE = 2, FLOOR_LIFE = 4, LONGEST = TV_LIVES - 1 };

/* The first term. The larger it is, the more freely a symbol learns its own mean. */
#define CONSTANT_TERM 5.0F
#define FLOOR_SHARE 0.01 /* of a slow mean, added to all: a forecast near zero is the worst */
#define TERM_MAX 4.0     /* either way, so that no term leads far outside what was pooled */
#define TINY 1e-200      /* a fading value is zero from here, short of the denormals */
/* A step's products with those before it fade over the first life or the second. With these shares
 * of the second, they count about as they do in returns of five minutes, and of fifteen. */
#define NEAR_SHARE 0.15
#define FAR_SHARE 0.8

static double flushed(double value) {
    return fabs(value) < TINY ? 0 : value;
}

tv_realised tv_averages_add(tv_averages *a, tv_scale scale, double unit_s,
                            const tv_interval *step) {
    double keep[TV_TREND_LIVES];
    for (int k = 0; k < TV_TREND_LIVES; k++)
        keep[k] = 1 / (1 + step->span_s / (lives[scale][k] * unit_s));
    tv_realised realised = {step->variance, step->variance};
    if (scale == TV_INTRADAY) {
        double with_past[2];
        for (int k = 0; k < 2; k++)
            with_past[k] = keep[k] * (2 * step->move * a->sum[k] + step->noise_var) / step->span_s;
        realised.near += with_past[0] + NEAR_SHARE * (with_past[1] - with_past[0]);
        realised.far += with_past[0] + FAR_SHARE * (with_past[1] - with_past[0]);
    }
    for (int k = 0; k < TV_TREND_LIVES; k++) {
        a->sum[k] = flushed(keep[k] * a->sum[k] + step->move);
        a->sum_dt_s[k] = keep[k] * keep[k] * a->sum_dt_s[k] + step->span_s;
    }
    const double size = sqrt(step->variance), summed = a->sum[0] * a->sum[0] / a->sum_dt_s[0];
    for (int k = 0; k < TV_LIVES; k++) {
        const double weight =
            step->span_s / (tv_lesser(a->age_s, lives[scale][k] * unit_s) + step->span_s);
        a->variance[k] = flushed(a->variance[k] + weight * (step->variance - a->variance[k]));
        a->size[k] = flushed(a->size[k] + weight * (size - a->size[k]));
        a->summed[k] = flushed(a->summed[k] + weight * (summed - a->summed[k]));
    }
    a->age_s += step->span_s;
    return realised;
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

/* The places of the terms. A trend is a standard score, and the logarithm of 1 plus its square. */
enum { CONSTANT, NOW, LONG_RUN, SIZES, TRENDS = SIZES + 2, SUMS = TRENDS + 4 };
_Static_assert(SUMS + 3 == TV_TERMS && (int)TV_TERMS <= (int)TV_BLOCK, "each has its place");

tv_terms tv_terms_of(const tv_averages *a, double now) {
    const double least = FLOOR_SHARE * tv_greater(a->variance[FLOOR_LIFE], FLOOR_SHARE * now);
    tv_terms terms = {.base = a->variance[BASE_LIFE] + least,
                      .long_run = a->variance[LONGEST] + least};
    const double inverse = 1 / terms.base;
    /* Scaled to agree with the variance in the long run, however heavy the symbol's tails are. */
    const double per_size =
        (a->variance[FLOOR_LIFE] + least) / (a->size[FLOOR_LIFE] * a->size[FLOOR_LIFE] + least);

    /* Most terms are logarithms of ratios, which are taken all at once. */
    float of[TV_BLOCK] = {
        [NOW] = (float)(now * inverse), [LONG_RUN] = (float)(terms.long_run * inverse)};
    double scores[2];
    for (int i = 0; i < 2; i++) {
        const double size = a->size[BASE_LIFE + i];
        of[SIZES + i] = (float)((per_size * size * size + least) * inverse);
        const int k = 1 + 2 * i;
        scores[i] = a->sum_dt_s[k] > 0 ? a->sum[k] * sqrt(inverse / a->sum_dt_s[k]) : 0;
        of[TRENDS + 2 * i + 1] = (float)(1 + scores[i] * scores[i]);
    }
    for (int i = 0; i < 3; i++)
        of[SUMS + i] = (float)((a->summed[1 + i] + least) * inverse);
    tv_arrays()->clamp(of, (float)exp(-TERM_MAX), (float)exp(TERM_MAX), TV_BLOCK);
    tv_arrays()->log(of, of, TV_BLOCK);

    memcpy(terms.of, of, sizeof terms.of);
    terms.of[CONSTANT] = CONSTANT_TERM;
    for (int i = 0; i < 2; i++)
        terms.of[TRENDS + 2 * i] = (float)tv_within(scores[i], -TERM_MAX, TERM_MAX);
    return terms;
}
