#include "daemon/estimator/forecast/forecast.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"
#include "proto/estimate.h"

#include <assert.h>
#include <math.h>

/* The variance of the moment is the one that adds up to returns over this span. */
#define CALIBRATION_SPAN_S 300.0

/* Minutes mean little to a feed whose updates are this far apart. The two differ so that one near
 * the line does not keep changing its scale. */
#define SPARSE_FROM_S 1200.0
#define INTRADAY_FROM_S 600.0
#define GAP_MEMORY 200.0 /* steps, so that a thin market's slow hours do not change its scale */
#define GAP_CLIP 20.0    /* one long silence is no new pace */
/* Averages of a few steps are mostly noise, and say nothing of a horizon as long as they are. So
 * the filter's forecast gives way to the learned one over so many steps, and so many horizons. */
#define STEPS_TO_TAKE_OVER 20.0
#define HORIZONS_TO_TAKE_OVER 5.0
/* Among prints the filter sees much that steps of a minute do not, and keeps the rest. */
#define LEARNED_SHARE_OF_PRINTS 0.8
/* Of the way up to the long run, for a forecast below it in the thinnest of markets. */
#define THIN_SHARE 0.9

static tv_scale scale_of(const tv_forecaster *f) {
    return f->is_sparse ? TV_SPARSE : TV_INTRADAY;
}

double tv_forecaster_unit_s(const tv_forecaster *f) {
    return f->is_sparse ? f->gap_s.mean : TV_STEP_MIN_S;
}

tv_terms tv_forecaster_terms(const tv_forecaster *f, const tv_filter *filter) {
    const double now = tv_filter_variance(filter, 0) / tv_steps_scale(&f->steps);
    if (f->steps.open.span_s == 0)
        return tv_terms_of(&f->averages, now);
    tv_averages with_open_step = f->averages;
    const tv_interval open = tv_steps_so_far(&f->steps);
    tv_averages_add(&with_open_step, scale_of(f), tv_forecaster_unit_s(f), &open);
    return tv_terms_of(&with_open_step, now);
}

void tv_forecaster_add(tv_forecaster *f, const tv_interval *update, bool is_averaged,
                       const tv_filter *filter) {
    tv_interval step;
    if (!tv_steps_add(&f->steps, update, is_averaged, tv_averages_usual(&f->averages), &step))
        return;
    tv_average_add(&f->gap_s,
                   f->gap_s.count > 0 ? tv_lesser(step.span_s, GAP_CLIP * f->gap_s.mean)
                                      : step.span_s,
                   GAP_MEMORY);
    if (f->is_sparse ? f->gap_s.mean < INTRADAY_FROM_S : f->gap_s.mean > SPARSE_FROM_S) {
        f->is_sparse = !f->is_sparse;
        f->regression = (tv_regression){0};
    }
    f->realised = tv_averages_add(&f->averages, scale_of(f), tv_forecaster_unit_s(f), &step);
    if (f->gap_s.count < STEPS_TO_TAKE_OVER)
        return;
    const tv_terms terms = tv_forecaster_terms(f, filter);
    tv_regression_learn(&f->regression, scale_of(f), step.span_s / tv_forecaster_unit_s(f),
                        f->realised, &terms);
}

void tv_forecaster_forget(tv_forecaster *f) {
    *f = (tv_forecaster){.variance_ratio = f->variance_ratio};
}

void tv_forecaster_presume(tv_forecaster *f, const tv_filter *filter, tv_average gap_s,
                           double age_s) {
    gap_s.mean = tv_greater(gap_s.mean, TV_STEP_MIN_S);
    f->gap_s = gap_s;
    f->is_sparse = gap_s.mean > SPARSE_FROM_S;
    /* It stands for no more of the past than the filter's forecast looks ahead. */
    const double span_s = tv_lesser(age_s, GAP_MEMORY * gap_s.mean);
    tv_averages_presume(&f->averages, tv_filter_variance(filter, span_s), span_s);
}

void tv_forecaster_merge(tv_forecaster *f, const tv_forecaster *past) {
    tv_variance_ratio_merge(&f->variance_ratio, &past->variance_ratio);
    if (f->gap_s.count == 0)
        f->is_sparse = past->is_sparse;
    if (f->is_sparse != past->is_sparse || past->gap_s.count == 0)
        return;
    tv_average_merge(&f->gap_s, &past->gap_s, GAP_MEMORY);
    tv_averages_merge(&f->averages, &past->averages, scale_of(f), tv_forecaster_unit_s(f));
    f->steps.within += past->steps.within;
    f->steps.across += past->steps.across;
    tv_regression_merge(&f->regression, &past->regression);
}

static double variance_ratio_over(const tv_forecaster *f, const tv_forecast_basis *basis,
                                  double span_s) {
    return basis->window_s > 0
               ? tv_variance_ratio_over(&f->variance_ratio, span_s / basis->window_s)
               : 1;
}

static tv_season_ahead season_over(const tv_forecast_basis *basis, double horizon_s) {
    if (basis->window_s > 0 && basis->window_s < TV_SEASONAL_SPAN_MAX_S)
        return tv_seasonality_ahead(basis->seasonality, basis->week_s, horizon_s);
    const bool has_days = basis->window_s > 0 && horizon_s > 0;
    return (tv_season_ahead){.mean = has_days ? tv_seasonality_days_ahead(basis->seasonality,
                                                                          basis->week_s,
                                                                          horizon_s / TV_DAY_S)
                                              : 1};
}

double tv_forecast_spot_scale(const tv_forecaster *f, const tv_forecast_basis *basis) {
    return variance_ratio_over(f, basis, CALIBRATION_SPAN_S) * season_over(basis, 0).mean;
}

/* The mean variance over `units`. Its logarithm is linear in the horizon's between anchors, and
 * past the last it goes to the long run as the root of the horizon. */
static double interpolate(const double anchors[TV_ANCHORS], const double at[TV_ANCHORS],
                          double long_run, double units) {
    if (units <= anchors[0])
        return at[0];
    for (int a = 1; a < TV_ANCHORS; a++)
        if (units <= anchors[a])
            return units == anchors[a]
                       ? at[a]
                       : at[a] * pow(at[a - 1] / at[a],
                                     log(anchors[a] / units) / log(anchors[a] / anchors[a - 1]));
    return long_run + (at[TV_ANCHORS - 1] - long_run) * sqrt(anchors[TV_ANCHORS - 1] / units);
}

static bool has_prints(const tv_forecaster *f) {
    return !f->is_sparse && f->steps.of_prints.mean > 0.5;
}

/* Where prints are minutes apart, a calm is more often a want of trades than one that lasts. */
static double thin_share(const tv_forecaster *f) {
    const double waiting = 1 - TV_STEP_MIN_S / f->gap_s.mean;
    return has_prints(f) ? THIN_SHARE * waiting * waiting : 0;
}

void tv_forecast_variances(const tv_forecaster *f, const tv_forecast_basis *basis,
                           const double *horizons_s, size_t count, double *var) {
    const double *anchors = tv_anchors[scale_of(f)];
    const bool has_steps = f->gap_s.count > 0;
    const tv_terms terms = has_steps ? tv_forecaster_terms(f, basis->filter) : (tv_terms){0};
    const double most = has_prints(f) ? LEARNED_SHARE_OF_PRINTS : 1;
    double at[TV_ANCHORS] = {0};
    for (int a = 0; has_steps && a < TV_ANCHORS; a++) {
        at[a] = tv_regression_forecast(&f->regression, scale_of(f), a, &terms);
        at[a] += thin_share(f) * tv_greater(terms.long_run - at[a], 0);
    }
    double days[TV_HORIZONS_MAX], filtered[TV_HORIZONS_MAX];
    assert(count <= TV_HORIZONS_MAX);
    for (size_t i = 0; i < count; i++)
        days[i] = horizons_s[i] / TV_DAY_S;
    bool has_filtered = false;
    for (size_t i = 0; i < count; i++) {
        const double horizon_s = horizons_s[i], units = horizon_s / tv_forecaster_unit_s(f);
        const double horizons_seen =
            f->averages.age_s / tv_forecaster_unit_s(f) / tv_lesser(units, anchors[TV_ANCHORS - 1]);
        const double share = tv_lesser(
            tv_lesser(f->gap_s.count / STEPS_TO_TAKE_OVER, horizons_seen / HORIZONS_TO_TAKE_OVER),
            most);
        double variance = share > 0 ? share * interpolate(anchors, at, terms.long_run, units) : 0;
        if (share < 1) {
            if (!has_filtered)
                tv_filter_forecast(basis->filter, days, count, filtered);
            has_filtered = true;
            variance +=
                (1 - share) * filtered[i] / TV_DAY_S * variance_ratio_over(f, basis, horizon_s);
        }
        const tv_season_ahead season = season_over(basis, horizon_s);
        /* How a session ends says little of the next one, which gets a whole session's level. */
        if (units < anchors[TV_ANCHORS - 1])
            variance += share * season.next_session * (at[TV_ANCHORS - 1] - variance);
        var[i] = variance * season.mean * horizon_s;
    }
}
