#include "daemon/estimator/clean/cleaner.h"

#include "proto/base/bounds.h"

#include <math.h>

#define FAR_MOVES 8.0 /* usual moves: beyond any bounce, and rare in a real market */
/* Past the crash of 1987 in daily closes, short of most splits. */
#define JUMP_SDS 15.0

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

tv_cleaned tv_cleaner_add(tv_cleaner *cleaner, double level, const tv_expectation *expected) {
    const double usual = cleaner->move.mean, from = cleaner->level;
    const bool known = cleaner->move.count >= MOVES_TO_KNOW;
    const double jump_limit =
        known ? JUMP_SDS * tv_greater(expected->window_sd, usual) : expected->first_far;
    const double far =
        known && !expected->sparse ? FAR_MOVES * (usual + expected->gap_sd) : jump_limit;

    const double distance = fabs(level - from);
    if (distance <= ROUNDING * fabs(from))
        level = from;
    else
        tv_average_add(&cleaner->move, tv_lesser(distance, known ? MOVE_CLIP * usual : far),
                       MOVE_MEMORY);

    double jump = 0;
    if (distance > far && !(expected->vouched && cleaner->held_count == 0)) {
        if (cleaner->held_count < (expected->sparse ? 1 : TV_HELD_MAX)) {
            cleaner->held[cleaner->held_count++] = level;
            return (tv_cleaned){.trusted = false};
        }
        const double shifted =
            expected->sparse ? cleaner->held[0] : median(cleaner->held[0], cleaner->held[1], level);
        if (!expected->sparse)
            level = shifted;
        if (fabs(shifted - from) > jump_limit)
            jump = fabs(level - shifted) > jump_limit ? level - from : shifted - from;
    }
    cleaner->held_count = 0;
    cleaner->level = level;
    return (tv_cleaned){true, level - from, jump, jump_limit};
}
