#include "daemon/estimator/events/actions.h"

#include "proto/base/bounds.h"

#include <math.h>

#define OPENING_SD_SHARE 0.6 /* of a day's, for the move from a close to the next open */
/* One dividend is lost in a day's noise, so a feed's dividends are judged together. The odds are
 * bounded, since the next file may be adjusted differently. */
#define EVIDENCE_MAX 4.0
/* The noise is Student's t. Were it normal, news on one ex-date would outweigh a whole record. */
#define BREAK_TAILS 5.0
/* One that is smaller than that noise does no harm either way, and has the benefit of the doubt. */
#define SMALL_EVIDENCE 2.0
#define FAR_SDS 8.0 /* an ordinary step is never so far */

/* A split is presumed within ordinary noise of its ratio. However wild the market, that is no more
 * than a share of the ratio's logarithm, so that most sizes of crash are near no ratio at all. */
#define NOISE_SDS 3.0
#define NOISE_SHARE_MAX 0.15
#define RATIO_MAX 1000.0
/* But for its open, the day of a split is an ordinary one, and that of a crash is not. */
#define RANGE_SDS_MAX 4.0
#define VOLUME_RATIO_MAX 3.0

static void give_up_dividend(tv_actions *actions, int64_t time_ns, tv_notes *notes) {
    if (actions->dividend != 0)
        tv_notes_add(notes, (tv_note){TV_NOTE_DIVIDEND_NOT_APPLIED, time_ns, actions->date,
                                      actions->dividend});
    actions->dividend = 0;
}

static void give_up(tv_actions *actions, int64_t time_ns, tv_notes *notes) {
    tv_note note = {TV_NOTE_SPLIT_NOT_APPLIED, time_ns, actions->date, actions->split};
    if (actions->split != 0)
        tv_notes_add(notes, note);
    give_up_dividend(actions, time_ns, notes);
    note.kind = TV_NOTE_ROLL_NOT_APPLIED;
    if (actions->roll)
        tv_notes_add(notes, note);
    actions->split = 0;
    actions->roll = false;
}

void tv_actions_expire(tv_actions *actions, int64_t date, int64_t time_ns, tv_notes *notes) {
    if (date <= actions->date)
        return;
    give_up(actions, time_ns, notes);
    actions->is_real = false;
}

/* A file's own column and an events file may both give one action, so either stands for it. */
bool tv_actions_declare(tv_actions *actions, const tv_told *told, int64_t from_ns,
                        const tv_tick *tick) {
    const tv_schedule *schedule = &told->schedule;
    double split = 1, dividend = 0;
    bool any = tv_tick_has_actions(tick), is_roll = false;
    const double from_s = tv_schedule_reach_s(schedule, from_ns) - schedule->daily;
    const double to_s = tv_schedule_reach_s(schedule, tick->time_ns) - schedule->daily;
    tv_event_walk walk = tv_told_walk(told, from_s, to_s);
    for (const tv_event_row *row; (row = tv_event_walk_next(&walk));) {
        if (row->type == TV_NEWS)
            continue;
        const double at_s = tv_told_action_s(told, row);
        if (at_s < from_s || at_s >= to_s)
            continue;
        any = true;
        split *= row->type == TV_SPLIT ? row->value : 1;
        dividend += row->type == TV_DIVIDEND ? row->value : 0;
        actions->roll |= row->type == TV_ROLL;
        is_roll |= row->type == TV_ROLL && row->when == TV_WHEN_EXACT;
        actions->is_real |= row->type == TV_REAL_MOVE;
    }
    if (!any)
        return false;
    if (tv_tick_has_actions(tick) && split == 1 && tick->bar.split != 0)
        split = tv_action_value(tick->bar.split);
    if (tv_tick_has_actions(tick) && dividend == 0)
        dividend = tv_action_value(tick->bar.dividend);
    if (split != 1)
        actions->split = tv_within(split, 1 / TV_MOVE_MAX, TV_MOVE_MAX);
    if (dividend > 0)
        actions->dividend = tv_lesser(dividend, TV_MOVE_MAX);
    actions->date = tv_schedule_date_begun(schedule);
    return is_roll;
}

/* The part of a step in which an action would show. */
static double break_of(const tv_price_step *step) {
    return isnan(step->opening) ? step->move : step->opening;
}

static double break_sd(const tv_price_step *step) {
    return (isnan(step->opening) ? 1 : OPENING_SD_SHARE) * step->sd;
}

static double split_shift(tv_actions *actions, const tv_price_step *step) {
    const double shift =
        step->absolute ? step->from_price * (1 - 1 / actions->split) : log(actions->split);
    if (!(fabs(step->move + shift) < fabs(step->move)) || fabs(shift) > TV_MOVE_MAX / 4)
        return 0;
    actions->split = 0;
    actions->dividend_evidence = EVIDENCE_MAX; /* no one adjusts for dividends alone */
    return shift;
}

/* `taken` is the shift for a split on the same day, after which the dividend is counted. */
static double dividend_shift(tv_actions *actions, const tv_price_step *step, double taken) {
    const double price = step->absolute ? 0 : step->from_price * exp(-taken);
    if (!step->absolute && !(actions->dividend < price))
        return 0;
    const double shift = step->absolute ? actions->dividend : -log1p(-actions->dividend / price);
    const double with = break_of(step) + taken + shift, without = break_of(step) + taken;
    const double sd = break_sd(step);
    const double width = tv_greater(BREAK_TAILS * sd * sd, 1e-200);
    const double own =
        (BREAK_TAILS + 1) / 2 * (log(width + without * without) - log(width + with * with));
    const double evidence = actions->dividend_evidence + own;
    actions->dividend_evidence = tv_within(evidence, -EVIDENCE_MAX, EVIDENCE_MAX);
    if (!(evidence > (shift < sd ? -SMALL_EVIDENCE : 0)) || shift > TV_MOVE_MAX / 4)
        return 0;
    actions->dividend = 0;
    return shift;
}

double tv_actions_apply(tv_actions *actions, const tv_price_step *step, bool is_roll,
                        tv_notes *notes) {
    double shift = actions->split != 0 ? split_shift(actions, step) : 0;
    const bool begins_day = step->begins_day && step->date >= actions->date;
    if (actions->dividend != 0 && begins_day) {
        shift += dividend_shift(actions, step, shift);
        give_up_dividend(actions, step->time_ns, notes);
    }
    if (actions->roll &&
        (is_roll || begins_day || (step->sd > 0 && fabs(step->move) > FAR_SDS * step->sd))) {
        actions->roll = false;
        /* Some files open each bar at the close before, and then the break is inside the bar. */
        shift = 2 * fabs(break_of(step)) > fabs(step->move) ? -break_of(step) : -step->move;
    }
    if (step->daily)
        give_up(actions, step->time_ns, notes);
    return shift;
}

double tv_split_shown_by(const tv_price_step *step) {
    const double size = fabs(break_of(step));
    if (step->absolute || step->sd == 0 || size < FAR_SDS * step->sd || size > log(RATIO_MAX) + 1)
        return 0;
    const double whole = round(exp(size)), larger = exp(size) < sqrt(1.5 * 2) ? 1.5 : whole;
    const double ratio = break_of(step) < 0 ? larger : 1 / larger;
    const bool is_near = larger <= RATIO_MAX &&
                         fabs(size - log(larger)) <=
                             tv_lesser(NOISE_SDS * break_sd(step), NOISE_SHARE_MAX * log(larger));
    const bool is_ordinary = fabs(step->move + log(ratio)) <= NOISE_SDS * step->sd &&
                             step->range <= RANGE_SDS_MAX * step->sd &&
                             step->volume_ratio <= VOLUME_RATIO_MAX * tv_greater(ratio, 1);
    return is_near && is_ordinary ? ratio : 0;
}

#define TV_SAVED tv_actions
static const tv_field fields[] = {
    TV_UP_TO(split, TV_MOVE_MAX),
    TV_UP_TO(dividend, TV_MOVE_MAX),
    TV_FLAG(roll),
    TV_FLAG(is_real),
    TV_INT64(date),
    TV_WITHIN(dividend_evidence, EVIDENCE_MAX),
    TV_UP_TO(presumed, RATIO_MAX),
    TV_UP_TO(unsaid_split, RATIO_MAX),
    TV_WITHIN(unsaid_shift, TV_MOVE_MAX),
};

const tv_section tv_actions_section = {"ACTS", 1, fields, TV_COUNT(fields), NULL};
