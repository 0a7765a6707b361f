#include "daemon/estimator/clean/robust.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/calendar/opening.h"
#include "proto/base/bounds.h"

#include <math.h>

/* A window is long enough for its signal to be this many times its noise, within these limits. */
#define SIGNAL_TO_NOISE 25.0
#define WINDOW_MIN_S 6.0
#define WINDOW_MAX_S 300.0
/* Where the price takes longer than this to cross a step of its grid, a window lasts as long as the
 * crossing, for bars too. It stays under a session. */
#define COARSE_CROSSING_S 300.0
#define COARSE_WINDOW_MAX_S (2.0 * TV_HOUR_S)
/* It is at most this share of the feed's age, so the first ticks give estimates at once. A large
 * move ends it once it has run this share of its length. */
#define SHORT_WINDOW_SHARE 0.125
#define LARGE_MOVE_SDS 3.0
/* Among daily closes, it lasts this long at least. Shorter gaps are a faster feed that has just
 * begun, whose noise and length of day are unknown until its pace has been learned. */
#define DAILY_WINDOW_MIN_S (6.0 * TV_HOUR_S)

/* From this gap up, each tick matters. Bars this long are taken as they come, not averaged. */
#define SPARSE_GAP_S 30.0
/* A move that is surely an error before a feed's own are known: among ticks, among sparse ones. */
#define FIRST_FAR 0.25
#define FIRST_FAR_SPARSE 2.0
#define FIRST_FAR_ABSOLUTE 8.0 /* times the price, or as many moves if the price is near zero */

#define SHOWN_ERROR_SDS 100.0 /* the most that a wide quote's error counts for */
#define FLAGGED_SDS 8.0       /* heavy tails alone give one in some thousands of returns */
#define SETTLED_WINDOWS 10.0  /* before which the filter's variance is no yardstick */

/* A price that has hardly ever moved, and then stands for so many gaps, has shown no sign of being
 * thinly traded. It is taken to be still. */
#define STILL_MOVES_MAX 3.0
#define STILL_GAPS 2000.0
#define BAR_PERIODS_MAX 1.5 /* a range says nothing of the bars that are missing before it */

#define GAP_MEMORY 4096.0   /* ticks, as for the pace */
#define WINDOW_MEMORY 200.0 /* windows: steady, yet it follows the time of day */

static bool is_averaged(const tv_clock *clock) {
    return tv_pace_usual_s(&clock->pace) <
           (tv_pace_is_bars(&clock->pace) ? SPARSE_GAP_S : WINDOW_MAX_S);
}

static bool is_coarse(const tv_robust *r) {
    return r->target_s > WINDOW_MAX_S;
}

/* Between prices far apart, a reversal is the market's own beyond a bounce across the grid. */
static double tick_noise(const tv_robust *r, const tv_clock *clock) {
    return is_averaged(clock)
               ? tv_noise_variance(&r->noise)
               : tv_lesser(tv_noise_variance(&r->noise), tv_noise_bounce_variance(&r->noise));
}

bool tv_robust_is_settled(const tv_robust *r) {
    return r->judged >= SETTLED_WINDOWS;
}

void tv_robust_flag_jump(tv_robust *r, double size) {
    r->jumps++;
    r->jump_size = size;
}

void tv_robust_start(tv_robust *r, const tv_point *point) {
    r->cleaner.level = point->level;
    r->cleaner.held_count = 0;
    r->price = point->price;
    r->level = r->update_level = r->untrusted_s = r->closure_move = r->closure_open_s = 0;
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

static tv_expectation expect(const tv_robust *r, const tv_clock *clock, const tv_calendar *calendar,
                             const tv_foreseen *foreseen, bool absolute) {
    const double usual_s = tv_pace_usual_s(&clock->pace);
    const double window_s = tv_greater(r->target_s, tv_greater(usual_s, r->untrusted_s));
    const bool sparse = usual_s >= SPARSE_GAP_S || calendar->clock == TV_CLOCK_STEPS;
    const double variance = tv_greater(r->variance, foreseen->least_variance);
    return (tv_expectation){
        .gap_sd = sqrt(variance * r->untrusted_s + foreseen->news_variance),
        .window_sd = sqrt(variance * window_s + 2 * tick_noise(r, clock) + foreseen->news_variance),
        .first_far = first_far(r, absolute, sparse),
        .sparse = sparse,
        .daily = tv_schedule_is_daily(calendar, &clock->pace, 0),
    };
}

bool tv_robust_would_confirm(const tv_robust *r, const tv_point *point, const tv_clock *clock,
                             const tv_calendar *calendar) {
    const tv_expectation expected = expect(r, clock, calendar, &(tv_foreseen){0}, false);
    return tv_cleaner_would_confirm(&r->cleaner, point->level, &expected);
}

double tv_robust_step_sd(const tv_robust *r, const tv_clock *clock, double open_s) {
    return sqrt(r->variance * tv_greater(r->target_s, r->untrusted_s + open_s) +
                2 * tick_noise(r, clock));
}

void tv_robust_shift(tv_robust *r, double shift, bool absolute) {
    r->price = tv_shifted_price(r->price, shift, absolute);
}

/* The net move while the market was shut is one move, however many ticks it came in. */
static void end_closure(tv_robust *r, tv_clock *clock, double window_sd) {
    const double open_variance = r->variance * r->closure_open_s;
    tv_year_add_closed_move(&clock->year, r->closure_move, open_variance, r->wall_s);
    const double sd = sqrt(tv_greater(window_sd * window_sd, open_variance));
    if (tv_robust_is_settled(r) && fabs(r->closure_move) > FLAGGED_SDS * sd)
        tv_robust_flag_jump(r, r->closure_move);
    r->excluded += r->closure_move * r->closure_move;
    r->in_closure = false;
    r->closure_move = r->closure_open_s = 0;
}

/* A move that lasts is real. The filter is given no more of it than it can weigh, and the floor
 * answers for the rest. A daily close was flagged on the day that it came. */
static double bounded_move(tv_robust *r, const tv_cleaned *cleaned, bool daily) {
    if (cleaned->jump == 0)
        return cleaned->move;
    r->jump_age_s = r->age_s;
    if (!daily)
        tv_robust_flag_jump(r, cleaned->jump);
    r->excluded += cleaned->jump * cleaned->jump;
    return tv_within(cleaned->move, -cleaned->jump_limit, cleaned->jump_limit);
}

bool tv_robust_is_too_soon(const tv_clock *clock, double span_s) {
    return span_s < DAILY_WINDOW_MIN_S && tv_pace_is_daily(&clock->pace);
}

static bool window_is_due(const tv_robust *r, const tv_clock *clock, double window_sd) {
    const double span_s = r->preaverage.span_s;
    const bool ends = span_s >= r->target_s
                          ? span_s > 0
                          : span_s > SHORT_WINDOW_SHARE * tv_lesser(r->target_s, WINDOW_MAX_S) &&
                                fabs(r->level - r->preaverage.base) > LARGE_MOVE_SDS * window_sd;
    return ends && !tv_robust_is_too_soon(clock, tv_greater(span_s, r->wall_s));
}

void tv_robust_forget_pace(tv_robust *r) {
    r->range = (tv_range){0};
    r->noise = (tv_noise){0};
    r->judged = 0;
    r->tick_gap_s = r->cleaner.move = (tv_average){0};
    r->window_s.count = tv_lesser(r->window_s.count, 1);
    r->window_s.mean = tv_lesser(r->window_s.mean, WINDOW_MIN_S);
}

/* Equal prices within one window help the average: among prints they are trades like any other,
 * and on a coarse grid they tell where between two steps the price is. */
bool tv_robust_is_repeat(tv_robust *r, const tv_point *point, const tv_bar_shape *bar,
                         const tv_clock *clock, double gap_s) {
    const bool traded = bar && tv_range_shows_trades(&r->range, bar);
    const bool is_same = point->level == r->cleaner.level && r->cleaner.held_count == 0;
    r->unmoved_s = is_same ? r->unmoved_s + gap_s : 0;
    if (!is_same || traded)
        return false;
    const bool is_sampled = bar || (tv_pace_is_bars(&clock->pace) &&
                                    r->tick_gap_s.mean * BAR_PERIODS_MAX > clock->pace.period_s);
    const bool is_print =
        (is_coarse(r) || (is_averaged(clock) && !is_sampled)) &&
        (r->cleaner.move.count == 0 || r->unmoved_s <= tv_greater(r->target_s, WINDOW_MIN_S));
    const bool is_still = r->cleaner.move.count < STILL_MOVES_MAX &&
                          r->unmoved_s > STILL_GAPS * tv_pace_usual_s(&clock->pace);
    return !is_print && !is_still;
}

/* A split or a stray print opens far away, or is a close alone. A bar that opens near the last
 * close, and trades on both sides of its own, has moved in earnest. */
static bool shows_its_move(const tv_robust *r, const tv_point *point, const tv_bar_shape *bar) {
    const double move = point->level - r->cleaner.level;
    return bar && tv_bar_has_open(bar) && bar->above > 0 && bar->below > 0 &&
           fabs(move - bar->body) < fabs(bar->body);
}

bool tv_robust_add(tv_robust *r, const tv_point *point, const tv_bar_shape *bar, tv_elapsed step,
                   tv_clock *clock, const tv_calendar *calendar, const tv_foreseen *foreseen,
                   bool absolute) {
    r->untrusted_s += step.open_s;
    r->age_s += step.open_s;
    r->wall_s += step.wall_s;
    r->closed |= step.closed || (r->in_closure && step.open_s == 0);
    tv_average_add(&r->tick_gap_s, step.open_s, GAP_MEMORY);

    tv_expectation expected = expect(r, clock, calendar, foreseen, absolute);
    expected.vouched = shows_its_move(r, point, bar) || (foreseen->is_real && expected.daily);
    const double error =
        tv_lesser(fabs(point->level - r->cleaner.level), SHOWN_ERROR_SDS * expected.window_sd);
    const double weight = tv_quotes_weigh(&r->quotes, point->spread, error, step.open_s);
    if (weight == 0)
        return false;
    const tv_cleaned cleaned = tv_cleaner_add(&r->cleaner, point->level, &expected);
    if (!cleaned.trusted)
        return false;
    r->dropped = cleaned.dropped;
    if (r->cleaner.level == point->level)
        r->price = point->price;

    if (r->closed) {
        r->closure_move += cleaned.move;
        r->closure_open_s += r->untrusted_s;
        if (r->wall_s >= TV_OPENING_AFTER_S)
            r->closure_age_s = r->age_s;
        r->in_closure = true;
        r->closed = false;
        r->untrusted_s = 0;
        return false;
    }
    if (r->in_closure)
        end_closure(r, clock, expected.window_sd);
    const double move = bounded_move(r, &cleaned, expected.daily);
    const bool is_one_bar = bar && r->preaverage.weight == 0 && cleaned.jump == 0 &&
                            r->untrusted_s < BAR_PERIODS_MAX * tv_pace_usual_s(&clock->pace);
    r->bar_variance = is_one_bar ? fmax(tv_bar_variance(bar, move), 0) : 0;
    r->level += move;
    tv_noise_add(&r->noise, move, weight, r->cleaner.move.mean);
    tv_preaverage_add(&r->preaverage, r->level, weight, r->untrusted_s);
    r->untrusted_s = 0;
    return window_is_due(r, clock, expected.window_sd);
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
    wanted_s = tv_within(wanted_s, WINDOW_MIN_S, WINDOW_MAX_S);
    if (r->noise.grid * r->noise.grid > COARSE_CROSSING_S * r->variance && r->variance > 0 &&
        tv_pace_usual_s(&clock->pace) < COARSE_CROSSING_S)
        wanted_s = tv_lesser(r->noise.grid * r->noise.grid / r->variance, COARSE_WINDOW_MAX_S);
    return tv_lesser(wanted_s, SHORT_WINDOW_SHARE * r->age_s);
}

tv_return tv_robust_close(tv_robust *r, const tv_clock *clock) {
    const double noise = tick_noise(r, clock);
    const bool averaged = is_averaged(clock) || is_coarse(r);
    const tv_difference difference =
        tv_preaverage_close(&r->preaverage, r->variance, averaged ? noise : 0);
    const double unmeasured_s = averaged ? difference.noise * tv_noise_unmeasured_s(&r->noise) : 0;
    return (tv_return){.move = difference.move,
                       .effective_dt_s = difference.effective_dt_s + unmeasured_s,
                       .noise_var = noise * difference.noise,
                       .span_s = difference.span_s,
                       .bar_variance = r->bar_variance,
                       .excluded = r->excluded,
                       .last_move = r->level - r->update_level,
                       .last_noise_var = 2 * noise,
                       .is_averaged = averaged};
}

double tv_robust_judge(tv_robust *r, const tv_return *taken, double variance,
                       double least_variance) {
    const double total = variance * taken->effective_dt_s + taken->noise_var;
    if (!(total > 0) || r->cleaner.move.count < 2)
        return NAN;
    const bool flagged = r->jump_age_s > 0 && r->age_s - r->jump_age_s <= 2 * taken->span_s;
    /* A window that a small move cut very short must not make a jump of it. */
    const double usual_sd =
        sqrt(tv_greater(total, tv_greater(variance, least_variance) * r->window_s.mean));
    if (tv_robust_is_settled(r) && !flagged && fabs(taken->move) > FLAGGED_SDS * usual_sd)
        tv_robust_flag_jump(r, taken->move);
    r->judged++;
    return taken->move / sqrt(total);
}

void tv_robust_open(tv_robust *r, const tv_clock *clock, const tv_return *taken, double variance) {
    tv_average_add(&r->window_s, taken->span_s, WINDOW_MEMORY);
    r->variance = variance;
    r->update_level = r->level;
    r->wall_s = r->excluded = r->bar_variance = 0;
    r->target_s = choose_window_s(r, clock);
}

double tv_robust_error_variance(const tv_robust *r, const tv_clock *clock) {
    return tick_noise(r, clock) + r->quotes.error_variance;
}
