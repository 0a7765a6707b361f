#include "daemon/estimator/clean/robust.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "proto/base/bounds.h"

#include <math.h>

/* A window is long enough for its signal to be this many times its noise, within these limits. */
#define SIGNAL_TO_NOISE 25.0
#define WINDOW_MIN_S 6.0
#define WINDOW_MAX_S 300.0
/* It is at most this share of the feed's age, so the first ticks give estimates at once. A large
 * move ends it once it has run this share of its length. */
#define SHORT_WINDOW_SHARE 0.125
#define LARGE_MOVE_SDS 3.0

/* From this gap up, each tick matters. Bars this long are taken as they come, not averaged. */
#define SPARSE_GAP_S 30.0
/* A move that is surely an error before a feed's own are known: among ticks, among sparse ones. */
#define FIRST_FAR 0.25
#define FIRST_FAR_SPARSE 2.0
#define FIRST_FAR_ABSOLUTE 8.0 /* times the price, or as many moves if the price is near zero */

/* A level shift within so many windows of the last is part of a crash, and counts as volatility. */
#define CRASH_WINDOWS 10.0
#define SHOWN_ERROR_SDS 100.0 /* the most that a wide quote's error counts for */
#define FLAGGED_SDS 8.0
#define SETTLED_WINDOWS 10.0 /* before which the filter's variance is no yardstick */

#define SEASONALITY_WINDOW_MAX_S (6.0 * TV_HOUR_S)
#define SEASONALITY_CLIP 16.0        /* of a squared return, in variances */
#define SEASONALITY_FILTER_SHARE 0.1 /* keeps a flat hour from measuring as zero */

/* The variance of the moment is the one that adds up to returns over this span. */
#define CALIBRATION_SPAN_S 300.0

#define GAP_MEMORY 4096.0
#define WINDOW_MEMORY 200.0

static bool is_averaged(const tv_clock *clock) {
    return tv_pace_usual_s(&clock->pace) <
           (tv_pace_is_bars(&clock->pace) ? SPARSE_GAP_S : WINDOW_MAX_S);
}

/* Between prices far apart, a reversal is the market's own and only the grid is noise. */
static double tick_noise(const tv_robust *r, const tv_clock *clock) {
    return is_averaged(clock) ? tv_noise_variance(&r->noise) : tv_noise_grid_variance(&r->noise);
}

static bool is_settled(const tv_robust *r) {
    return r->variance_ratio.count >= SETTLED_WINDOWS;
}

static double time_of_day_s(const tv_settings *settings, int64_t time_ns) {
    const int64_t utc_s = tv_floor_div(time_ns, TV_NS_PER_S);
    return (double)((utc_s + tv_zone_offset_s(settings->zone, utc_s)) % TV_DAY_S);
}

static void flag_jump(tv_robust *r, double size) {
    r->jumps++;
    r->jump_size = size;
}

void tv_robust_start(tv_robust *r, const tv_point *point) {
    r->cleaner.level = point->level;
    r->cleaner.held_count = 0;
    r->price = point->price;
    r->level = r->untrusted_s = r->closure_move = r->closure_open_s = 0;
    r->closed = r->in_closure = false;
    tv_preaverage_start(&r->preaverage, 0);
}

static double first_far(const tv_robust *r, bool absolute, bool sparse) {
    if (!absolute)
        return sparse ? FIRST_FAR_SPARSE : FIRST_FAR;
    const double scale =
        tv_greater(fabs(r->cleaner.level), FIRST_FAR_ABSOLUTE * r->cleaner.move.mean);
    return scale > 0 ? FIRST_FAR_ABSOLUTE * scale : INFINITY;
}

static tv_expectation expect(const tv_robust *r, const tv_clock *clock,
                             const tv_settings *settings) {
    const double usual_s = tv_pace_usual_s(&clock->pace);
    const double window_s = tv_greater(r->target_s, tv_greater(usual_s, r->untrusted_s));
    const bool sparse = usual_s >= SPARSE_GAP_S || settings->clock == TV_CLOCK_STEPS;
    return (tv_expectation){
        .gap_sd = sqrt(r->variance * r->untrusted_s),
        .window_sd = sqrt(r->variance * window_s + 2 * tick_noise(r, clock)),
        .first_far = first_far(r, settings->absolute, sparse),
        .sparse = sparse,
    };
}

/* The net move while the market was shut is one gap, however many ticks it came in. */
static void end_closure(tv_robust *r, tv_clock *clock, double window_sd) {
    const double open_variance = r->variance * r->closure_open_s;
    tv_year_add_closed_move(&clock->year, r->closure_move, open_variance, r->wall_s);
    const double sd = sqrt(tv_greater(window_sd * window_sd, open_variance));
    if (is_settled(r) && fabs(r->closure_move) > FLAGGED_SDS * sd)
        flag_jump(r, r->closure_move);
    r->in_closure = false;
    r->closure_move = r->closure_open_s = 0;
}

/* The part of a trusted move that is volatility. */
static double without_shift(tv_robust *r, const tv_cleaned *cleaned) {
    if (cleaned->jump == 0)
        return cleaned->move;
    const bool crash =
        r->shift_age_s > 0 && r->age_s - r->shift_age_s < CRASH_WINDOWS * r->window_s.mean;
    r->shift_age_s = r->age_s;
    flag_jump(r, cleaned->jump);
    return cleaned->move - cleaned->jump +
           (crash ? copysign(cleaned->jump_limit, cleaned->jump) : 0);
}

static bool window_is_due(const tv_robust *r, double window_sd) {
    const double span_s = r->preaverage.span_s;
    if (span_s >= r->target_s)
        return span_s > 0;
    return span_s > SHORT_WINDOW_SHARE * r->target_s &&
           fabs(r->level - r->preaverage.base) > LARGE_MOVE_SDS * window_sd;
}

/* What was measured at one pace says nothing of another. */
static void forget_pace(tv_robust *r) {
    r->noise = (tv_noise){0};
    r->variance_ratio = (tv_variance_ratio){0};
    r->tick_gap_s = r->cleaner.move = (tv_average){0};
    r->window_s.count = tv_lesser(r->window_s.count, 1);
    r->window_s.mean = tv_lesser(r->window_s.mean, WINDOW_MIN_S);
}

bool tv_robust_add(tv_robust *r, const tv_point *point, tv_elapsed step, tv_clock *clock,
                   const tv_settings *settings) {
    if (step.new_pace)
        forget_pace(r);
    r->untrusted_s += step.open_s;
    r->age_s += step.open_s;
    r->wall_s += step.wall_s;
    r->closed |= step.closed || (r->in_closure && step.open_s == 0);
    tv_average_add(&r->tick_gap_s, step.open_s, GAP_MEMORY);

    const tv_expectation expected = expect(r, clock, settings);
    const double error =
        tv_lesser(fabs(point->level - r->cleaner.level), SHOWN_ERROR_SDS * expected.window_sd);
    const double weight = tv_quotes_weigh(&r->quotes, point->spread, error, step.open_s);
    if (weight == 0)
        return false;
    const tv_cleaned cleaned = tv_cleaner_add(&r->cleaner, point->level, &expected);
    if (!cleaned.trusted)
        return false;
    if (r->cleaner.level == point->level)
        r->price = point->price;

    if (r->closed) {
        r->closure_move += cleaned.move;
        r->closure_open_s += r->untrusted_s;
        r->in_closure = true;
        r->closed = false;
        r->untrusted_s = 0;
        return false;
    }
    if (r->in_closure)
        end_closure(r, clock, expected.window_sd);
    const double move = without_shift(r, &cleaned);
    r->level += move;
    tv_noise_add(&r->noise, move, weight, r->cleaner.move.mean);
    tv_preaverage_add(&r->preaverage, r->level, weight, r->untrusted_s);
    r->untrusted_s = 0;
    return window_is_due(r, expected.window_sd);
}

/* With ticks g apart, a window of length W has noise 2 e g / W and signal 2 v W / 3. Rounding to
 * a price grid lasts while the price crosses it, and averages out no faster than that. */
static double choose_window_s(const tv_robust *r, const tv_clock *clock) {
    double wanted_s = WINDOW_MIN_S;
    if (is_averaged(clock) && r->variance > 0) {
        const double crossing_s = r->noise.grid * r->noise.grid / (M_PI * M_PI * r->variance);
        const double noise_s = tv_greater(tv_noise_variance(&r->noise) * r->tick_gap_s.mean,
                                          tv_noise_grid_variance(&r->noise) * crossing_s);
        wanted_s = sqrt(3 * SIGNAL_TO_NOISE * noise_s / r->variance);
    }
    return tv_lesser(tv_within(wanted_s, WINDOW_MIN_S, WINDOW_MAX_S),
                     SHORT_WINDOW_SHARE * r->age_s);
}

/* Holds a window's return against the variance that was expected before it. */
static void judge(tv_robust *r, const tv_difference *difference, double variance, double noise) {
    const double total = variance * difference->effective_dt_s + noise * difference->noise;
    if (!(total > 0) || r->cleaner.move.count < 2)
        return;
    const double standard_score = difference->move / sqrt(total);
    const bool shifted = r->shift_age_s > 0 && r->age_s - r->shift_age_s <= 2 * difference->span_s;
    /* A window that a small move cut very short must not make a jump of it. */
    const double usual_sd = sqrt(tv_greater(total, variance * r->window_s.mean));
    if (is_settled(r) && !shifted && fabs(difference->move) > FLAGGED_SDS * usual_sd)
        flag_jump(r, difference->move);
    tv_variance_ratio_add(&r->variance_ratio, standard_score,
                          r->window_s.count > 0 ? difference->span_s / r->window_s.mean : 1);
}

/* The variance a second that one window shows, with its noise and its extremes taken out. */
static double measured_variance(const tv_difference *difference, double variance,
                                double noise_var) {
    const double total = variance * difference->effective_dt_s + noise_var;
    const double ratio = total > 0 ? difference->move * difference->move / total : 0;
    return variance * (SEASONALITY_FILTER_SHARE +
                       (1 - SEASONALITY_FILTER_SHARE) * tv_lesser(ratio, SEASONALITY_CLIP));
}

static double filter_variance(const tv_filter *filter, double horizon_s) {
    const double days = horizon_s / TV_DAY_S;
    double per_day;
    tv_filter_forecast(filter, &days, 1, &per_day);
    return per_day / TV_DAY_S;
}

double tv_robust_update(tv_robust *r, tv_filter *filter, tv_clock *clock,
                        const tv_settings *settings, tv_observation *observation) {
    const double noise = tick_noise(r, clock);
    tv_difference difference =
        tv_preaverage_close(&r->preaverage, r->variance, is_averaged(clock) ? noise : 0);
    if (is_averaged(clock))
        difference.effective_dt_s += difference.noise * tv_noise_unmeasured_s(&r->noise);
    const bool intraday = difference.span_s < SEASONALITY_WINDOW_MAX_S;
    const double from_s = time_of_day_s(settings, clock->time_ns) - difference.span_s;
    const double factor =
        intraday ? tv_seasonality_mean(&r->seasonality, from_s, difference.span_s) : 1;
    judge(r, &difference, factor * filter_variance(filter, r->window_s.mean), noise);

    *observation =
        (tv_observation){.dt_days = difference.span_s / TV_DAY_S,
                         .effective_dt_days = factor * difference.effective_dt_s / TV_DAY_S,
                         .noise_var = noise * difference.noise,
                         .log_return = difference.move};
    const double log_density = tv_filter_update(filter, observation);
    const double variance = filter_variance(filter, 0);

    if (intraday) {
        tv_seasonality_age(&r->seasonality, r->wall_s);
        if (is_settled(r))
            tv_seasonality_add(
                &r->seasonality, from_s, difference.span_s,
                measured_variance(&difference, factor * variance, observation->noise_var));
    }
    tv_average_add(&r->window_s, difference.span_s, WINDOW_MEMORY);
    r->variance =
        variance *
        (intraday ? tv_seasonality_mean(&r->seasonality, from_s + difference.span_s, 0) : 1);
    tv_year_add_open_variance(&clock->year, factor * variance * difference.span_s, r->wall_s);
    r->wall_s = 0;
    r->target_s = choose_window_s(r, clock);
    return log_density;
}

double tv_robust_scale(const tv_robust *r, const tv_settings *settings, int64_t time_ns,
                       double horizon_s) {
    if (r->window_s.count == 0)
        return 1;
    const double span_s = horizon_s > 0 ? horizon_s : CALIBRATION_SPAN_S;
    const double ratio = tv_variance_ratio_over(&r->variance_ratio, span_s / r->window_s.mean);
    if (r->window_s.mean >= SEASONALITY_WINDOW_MAX_S)
        return ratio;
    return ratio *
           tv_seasonality_mean(&r->seasonality, time_of_day_s(settings, time_ns), horizon_s);
}

double tv_robust_error_variance(const tv_robust *r, const tv_clock *clock) {
    return tick_noise(r, clock) + r->quotes.error_variance;
}
