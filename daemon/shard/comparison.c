#include "daemon/shard/comparison.h"

#include <math.h>

/* Two downloads of the same adjusted prices differ by the rounding of a float. */
#define SAME 1e-6
/* Prices that were adjusted and then rounded spread about their ratio by up to so much, and by up
 * to this share of it. */
#define ROUNDING 4e-3
#define ROUNDING_SHARE 0.5
enum { RATIO_PRICES = 3 }; /* fewer could be as many mistakes */
/* A step stands out if it is so many times the mean size of so many before it. */
enum { STANDS_OUT = 4, USUAL_STEPS = 20 };

double tv_kept_bar_value(const tv_kept_bar *bar) {
    return bar->tick.kind == TV_TICK_RETURN ? bar->tick.change.log_return
                                            : tv_tick_price(&bar->tick);
}

static bool are_apart(double a, double b) {
    return fabs(a - b) > SAME * fabs(b); /* false if either is not given */
}

static bool differ(const tv_kept_bar *file, const tv_kept_bar *kept) {
    const tv_tick *a = &file->tick, *b = &kept->tick;
    return are_apart(tv_kept_bar_value(file), tv_kept_bar_value(kept)) ||
           (a->kind == TV_TICK_BAR && b->kind == TV_TICK_BAR &&
            (are_apart(a->bar.open, b->bar.open) || are_apart(a->bar.high, b->bar.high) ||
             are_apart(a->bar.low, b->bar.low)));
}

/* The kept one of its time, or of its minute among trades. NULL if there is none. */
static const tv_kept_bar *match_of(const tv_bar_list *kept, const tv_kept_bar *bar) {
    const size_t after = tv_bar_list_after(kept, bar->first_ns);
    for (size_t i = after ? after - 1 : 0; i <= after && i < tv_bar_count(kept); i++) {
        const tv_kept_bar *other = tv_bar_at(kept, i);
        if (other->tick.time_ns == bar->tick.time_ns || tv_kept_bars_join(other, bar))
            return other;
    }
    return NULL;
}

typedef struct {
    size_t count;
    double sum, low, high; /* of the logs of the ratios */
    bool has_same, is_broken;
} ratios;

static void note_ratio(ratios *seen, double file, double kept) {
    const double change = log(file / kept);
    seen->is_broken |= seen->has_same || !isfinite(change);
    seen->count++;
    seen->sum += change;
    seen->low = fmin(seen->low, change);
    seen->high = fmax(seen->high, change);
}

static double one_ratio(const ratios *seen) {
    if (seen->count < RATIO_PRICES || seen->is_broken)
        return 0;
    const double mean = seen->sum / (double)seen->count;
    return seen->high - seen->low < fmin(ROUNDING, ROUNDING_SHARE * fabs(mean)) ? exp(mean) : 0;
}

/* The last bar may have been unfinished, so its close alone shows no ratio. But finishing a bar
 * does not move all four of its prices alike. */
static void note_last_bar(ratios *seen, const tv_tick *file, const tv_tick *kept) {
    if (seen->count >= RATIO_PRICES || !(kept->bar.high > kept->bar.low))
        return;
    ratios with = *seen;
    note_ratio(&with, file->bar.open, kept->bar.open);
    note_ratio(&with, file->bar.high, kept->bar.high);
    note_ratio(&with, file->bar.low, kept->bar.low);
    note_ratio(&with, file->bar.close, kept->bar.close);
    if (one_ratio(&with) > 0)
        *seen = with;
}

static bool has_same_open(const tv_tick *file, const tv_tick *kept) {
    return isfinite(file->bar.open - kept->bar.open) && !are_apart(file->bar.open, kept->bar.open);
}

static double step_to(const tv_bar_list *kept, size_t index) {
    return log(tv_tick_price(&tv_bar_at(kept, index)->tick) /
               tv_tick_price(&tv_bar_at(kept, index - 1)->tick));
}

/* Whether the step to the kept bar at `index` stands out once `shift` is added to it, and is far
 * smaller with `other_shift`. */
static bool is_false_step(const tv_bar_list *kept, size_t index, double shift, double other_shift) {
    if (index < 2 || index >= tv_bar_count(kept))
        return false;
    const size_t count = index - 1 < USUAL_STEPS ? index - 1 : USUAL_STEPS;
    double sum = 0;
    for (size_t i = index - count; i < index; i++)
        sum += fabs(step_to(kept, i));
    const double step = step_to(kept, index), size = fabs(step + shift);
    return size > STANDS_OUT * sum / (double)count && fabs(step + other_shift) < size / 2;
}

/* Rescaling is wrong where it would keep a step that the file mends at its start, or make one at
 * its end. */
static bool fits_the_rest(const tv_bar_list *kept, int64_t from_ns, const tv_comparison *result,
                          const ratios *seen) {
    const double shift = log(result->ratio);
    return !is_false_step(kept, tv_bar_list_after(kept, from_ns - 1), 0, shift) &&
           (seen->has_same ||
            !is_false_step(kept, tv_bar_list_after(kept, result->ratio_to_ns), -shift, 0));
}

tv_comparison tv_compare_bars(const tv_kept_bar *file, size_t count, const tv_bar_list *kept,
                              int64_t revisable_ns, tv_bar_list *unmatched) {
    tv_comparison result = {0};
    ratios seen = {.low = INFINITY, .high = -INFINITY};
    for (const tv_kept_bar *bar = file; bar < file + count; bar++) {
        const tv_kept_bar *other = match_of(kept, bar);
        if (!other) {
            result.unmatched++;
            tv_bar_list_add(unmatched, bar);
            continue;
        }
        result.matched++;
        const bool is_comparable =
            other->tick.time_ns == bar->tick.time_ns && other->ticks == bar->ticks;
        const bool revises = bar->first_ns == revisable_ns && bar->tick.kind == TV_TICK_BAR &&
                             other->tick.kind == TV_TICK_BAR;
        if (!is_comparable)
            continue;
        if (!differ(bar, other)) {
            seen.has_same = true;
        } else if (!revises) {
            if (result.differing < TV_EXAMPLES) {
                result.examples[result.differing][0] = bar;
                result.examples[result.differing][1] = other;
            }
            result.differing++;
            result.ratio_to_ns = bar->tick.time_ns;
            seen.is_broken |= bar->tick.kind == TV_TICK_OPTION;
            note_ratio(&seen, tv_tick_price(&bar->tick), tv_tick_price(&other->tick));
        } else if (!seen.has_same) { /* it goes with those before it */
            result.ratio_to_ns = bar->tick.time_ns;
            note_last_bar(&seen, &bar->tick, &other->tick);
            if (!result.differing && !has_same_open(&bar->tick, &other->tick)) {
                result.is_revised_alone = true;
                result.examples[0][0] = bar;
                result.examples[0][1] = other;
            }
        }
    }
    result.ratio = one_ratio(&seen);
    if (result.ratio > 0 && !fits_the_rest(kept, file->first_ns, &result, &seen))
        result.ratio = 0;
    result.is_too_short = seen.count < RATIO_PRICES && !seen.has_same && !seen.is_broken;
    if (count)
        result.kept = tv_bar_list_after(kept, file[count - 1].tick.time_ns) -
                      tv_bar_list_after(kept, file->first_ns - 1);
    return result;
}
