#include "daemon/estimator/clean/cleaner.h"

#include "proto/base/bounds.h"

#include <math.h>
#include <stddef.h>

#define FAR_MOVES 8.0 /* usual moves: beyond any bounce, and rare in a real market */
/* Beyond so many deviations, one price is not believed until the next bears it out. */
#define JUMP_SDS 15.0
/* It has come back if it is within ordinary noise of the old price, or a small share of the way. */
#define BACK_SDS 3.0
#define BACK_SHARE 0.1

#define MOVES_TO_KNOW 8.0 /* their mean is then within about a third */
#define MOVE_MEMORY 32.0  /* moves: short, to follow a market that wakes up */
/* Held ticks count toward the usual move, clipped. Rare strays then leave it alone, while a market
 * in which over a tenth of the ticks are far raises it until they are not. */
#define MOVE_CLIP 3.0
/* Two ways to one mid differ by rounding, which is no move. */
#define ROUNDING 1e-13

static double median(double a, double b, double c) {
    return tv_greater(tv_lesser(a, b), tv_lesser(tv_greater(a, b), c));
}

static size_t ticks_to_confirm(const tv_expectation *expected) {
    return expected->sparse ? 1 : TV_HELD_MAX;
}

bool tv_cleaner_would_confirm(const tv_cleaner *cleaner, double level,
                              const tv_expectation *expected) {
    return cleaner->held_count >= ticks_to_confirm(expected) &&
           fabs(level - cleaner->held[0]) < BACK_SHARE * fabs(level - cleaner->level);
}

/* A price that is still well away from the old one bears the held one out. */
static bool has_come_back(const tv_cleaner *cleaner, double level, const tv_expectation *expected) {
    return fabs(level - cleaner->level) < fabs(level - cleaner->held[0]) &&
           fabs(level - cleaner->level) <=
               tv_greater(BACK_SDS * tv_greater(expected->window_sd, cleaner->move.mean),
                          BACK_SHARE * fabs(cleaner->held[0] - cleaner->level));
}

tv_cleaned tv_cleaner_add(tv_cleaner *cleaner, double level, const tv_expectation *expected) {
    const double usual = cleaner->move.mean, from = cleaner->level;
    const bool known = cleaner->move.count >= MOVES_TO_KNOW;
    const double jump_limit =
        known ? JUMP_SDS * tv_greater(expected->window_sd, usual) : expected->first_far;
    const double far =
        known && !expected->sparse ? FAR_MOVES * (usual + expected->gap_sd) : jump_limit;
    const double distance = fabs(level - from);
    const bool is_away = expected->daily && cleaner->held_count > 0
                             ? !has_come_back(cleaner, level, expected)
                             : distance > far && !(expected->vouched && cleaner->held_count == 0);

    if (distance <= ROUNDING * fabs(from))
        level = from;
    else
        tv_average_add(&cleaner->move, tv_lesser(distance, known ? MOVE_CLIP * usual : far),
                       MOVE_MEMORY);

    tv_cleaned cleaned = {.trusted = true, .jump_limit = jump_limit};
    if (is_away) {
        if (cleaner->held_count < ticks_to_confirm(expected)) {
            cleaner->held[cleaner->held_count++] = level;
            return (tv_cleaned){.trusted = false};
        }
        const double shifted =
            expected->sparse ? cleaner->held[0] : median(cleaner->held[0], cleaner->held[1], level);
        if (!expected->sparse)
            level = shifted;
        if (fabs(shifted - from) > jump_limit || expected->daily)
            cleaned.jump = shifted - from;
    }
    cleaned.dropped = !is_away && cleaner->held_count > 0;
    cleaned.move = level - from;
    cleaner->held_count = 0;
    cleaner->level = level;
    return cleaned;
}
