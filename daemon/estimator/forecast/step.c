#include "daemon/estimator/forecast/step.h"

#include "proto/base/bounds.h"

/* The share of a long step's variance that comes from the prints within it, since its own move is
 * then mostly bounce. Where prints are dense and steps short, bursts make them less sound than it.
 */
#define WITHIN_SHARE 0.8
#define MEMORY 200.0      /* steps: the factor differs between busy hours and quiet */
#define PRIOR_STEPS 20.0  /* at which the two measures are taken to agree */
#define SUM_MIN 1e-9      /* short of the denormals */
#define SURPRISE_MAX 10.0 /* usual variances, so that one burst does not set the scale */

double tv_steps_scale(const tv_steps *steps) {
    return (PRIOR_STEPS + steps->within) / (PRIOR_STEPS + steps->across);
}

static void sharpen(tv_steps *steps, tv_interval *step, double usual) {
    const double signal = step->variance / tv_steps_scale(steps),
                 total = signal * step->span_s + step->noise_var;
    const double across = total > 0 ? signal * step->move * step->move / total : 0;
    const double most = tv_greater(usual, tv_greater(signal, across) / SURPRISE_MAX);
    if (most > 0) {
        steps->within += step->variance / most;
        steps->across += across / most;
    }
    const double share = WITHIN_SHARE * (1 - TV_STEP_MIN_S / step->span_s);
    step->variance = across + share * (signal - across);
}

bool tv_steps_add(tv_steps *steps, const tv_interval *update, bool is_averaged, double usual,
                  tv_interval *step) {
    tv_interval *open = &steps->open;
    const bool is_one = open->span_s == 0;
    open->span_s += update->span_s;
    open->move += update->move;
    open->variance += (update->variance - open->variance) * (update->span_s / open->span_s);
    if (open->span_s < TV_STEP_MIN_S)
        return false;
    *step = *open;
    *open = (tv_interval){0};
    step->noise_var = update->noise_var;
    steps->within = tv_greater(steps->within - steps->within / MEMORY, SUM_MIN);
    steps->across = tv_greater(steps->across - steps->across / MEMORY, SUM_MIN);
    tv_average_add(&steps->of_prints, is_averaged, MEMORY);
    if (is_averaged || !is_one)
        sharpen(steps, step, usual);
    return true;
}

tv_interval tv_steps_so_far(const tv_steps *steps) {
    tv_interval step = steps->open;
    step.variance /= tv_steps_scale(steps);
    return step;
}
