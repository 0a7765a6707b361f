#include "daemon/estimator/filter/auto/sampling.h"

#include "proto/base/bounds.h"

#include <math.h>
#include <stdint.h>

/* The spans of the standard score. A surprise moves the weight up, and hardly ever far down. */
#define STEADY_LOW (-6.0)
#define STEADY_HIGH 7.5
#define JUMPING_LOW (-3.5)
#define JUMPING_HIGH 7.0
#define LOG_ROOT_TWO_PI 0.9189385332046727

enum { COUNT_MIN = 2 * TV_AUTO_RUN };

/* Adds sums of one kind, under the larger of the two shifts. */
static void add_kind(double *shift, double *sums, double more_shift, const double *more,
                     size_t count) {
    const double larger = tv_greater(*shift, more_shift);
    const double kept = exp(*shift - larger), added = exp(more_shift - larger);
    for (size_t i = 0; i < count; i++)
        sums[i] = kept * sums[i] + added * more[i];
    *shift = larger;
}

static void add_sums(tv_auto_sums *sums, const tv_auto_sums *more) {
    add_kind(&sums->return_shift, sums->of_return, more->return_shift, more->of_return,
             TV_RETURN_SUMS);
    add_kind(&sums->bar_shift, sums->of_bar, more->bar_shift, more->of_bar, TV_BAR_SUMS);
}

tv_auto_weighed tv_auto_weigh(const tv_auto_step *step, const tv_auto_draw *draw) {
    const size_t count =
        draw->count < COUNT_MIN ? COUNT_MIN : draw->count / TV_AUTO_RUN * TV_AUTO_RUN;
    const double low = draw->jumps ? JUMPING_LOW : STEADY_LOW;
    const double spacing = ((draw->jumps ? JUMPING_HIGH : STEADY_HIGH) - low) / (double)count;
    tv_auto_sums sums;
    size_t from = 0;
    do {
        const double turns = draw->shifts[1] + (double)from * TV_GOLDEN_RATIO;
        const tv_auto_lattice lattice = {(float)(low + ((double)from + draw->shifts[0]) * spacing),
                                         (float)spacing, (float)(turns - (double)(int64_t)turns),
                                         draw->jumps ? (float)TV_JUMP_MAX : 0};
        tv_auto_sums more;
        tv_auto_loops()->weigh(step, &lattice,
                               count - from < TV_AUTO_BATCH ? count - from : TV_AUTO_BATCH,
                               from ? &more : &sums);
        if (from)
            add_sums(&sums, &more);
        from += TV_AUTO_BATCH;
    } while (from < count);

    const double *of = sums.of_bar, inverse = 1 / of[TV_SUM_WEIGHT];
    const double x = of[TV_SUM_X] * inverse, jump = of[TV_SUM_JUMP] * inverse;
    /* When the weight falls on one particle, the law is still as wide as the lattice's step. */
    const double least = spacing * spacing / 12;
    const double log_density =
        sums.return_shift + log(sums.of_return[TV_SUM_RETURN] * spacing) - LOG_ROOT_TWO_PI;
    return (tv_auto_weighed){
        .log_density = log_density,
        .log_joint = step->returns > 1
                         ? sums.bar_shift + log(of[TV_SUM_WEIGHT] * spacing) - LOG_ROOT_TWO_PI
                         : log_density,
        .tails_score = sums.of_return[TV_SUM_TAILS_SCORE] / sums.of_return[TV_SUM_RETURN],
        .x = x,
        .jump = jump,
        .x_variance = tv_greater(of[TV_SUM_X_X] * inverse - x * x, least),
        .jump_variance = tv_greater(of[TV_SUM_JUMP_JUMP] * inverse - jump * jump, 0),
        .covariance = of[TV_SUM_X_JUMP] * inverse - x * jump,
        .variance = of[TV_SUM_VARIANCE] * inverse,
        .variance_score = 0.5 * of[TV_SUM_VARIANCE_SCORE] * inverse,
        .tilted_x = of[TV_SUM_VARIANCE_X] / of[TV_SUM_VARIANCE],
        .tilted_jump = of[TV_SUM_VARIANCE_JUMP] / of[TV_SUM_VARIANCE],
    };
}
