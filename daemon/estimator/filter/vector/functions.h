/* Elementary functions on tv_vec. They are inline because a kernel spends most of its time here,
 * and a call into a vector maths library would spill every live register around it.
 *
 * The polynomials are minimax fits. tests/unit/vector_test.c holds each to its stated bound. */
#pragma once

#include "daemon/estimator/filter/vector/vector.h"

#ifdef TV_LEVEL_PLAIN

TV_INLINE tv_vec tv_exp_within(tv_vec x) {
    return tv_splat(exp(x[0]));
}

TV_INLINE tv_vec tv_log(tv_vec x) {
    return tv_splat(log(x[0]));
}

TV_INLINE void tv_quarter_turn(tv_vec x, tv_vec *sine, tv_vec *cosine) {
    *sine = tv_splat(sin(x[0] * M_PI_2));
    *cosine = tv_splat(cos(x[0] * M_PI_2));
}

#else

/* e^x for |x| <= 80. Relative error under 2.5e-7 + 1e-7 |x|. */
TV_INLINE tv_vec tv_exp_within(tv_vec x) {
    const float rounder = 0x1.8p23f; /* adding it leaves the nearest integer in the low bits */
    const tv_vec rounded = x * (float)M_LOG2E + rounder;
    const tv_vec f = x * (float)M_LOG2E - (rounded - rounder);
    tv_vec p = 0.00132647269f * f + 0.00967151266f;
    p = p * f + 0.0555073374f;
    p = p * f + 0.240222421f;
    p = p * f + 0.693146978f;
    p = p * f + 1.0f;
    return (tv_vec)((tv_bits)p + ((tv_bits)rounded << 23));
}

/* The logarithm of a positive normal number. Relative error under 4e-7. */
TV_INLINE tv_vec tv_log(tv_vec x) {
    const int32_t root_half = 0x3f3504f3; /* the mantissa is brought within [1/sqrt 2, sqrt 2) */
    const tv_ints exponent = ((tv_ints)x - root_half) >> 23;
    const tv_vec f = (tv_vec)((tv_bits)x - ((tv_bits)exponent << 23)) - 1.0f;
    const tv_vec f2 = f * f;
    const tv_vec high = (-0.100823724f * f2 + (0.161804998f * f - 0.172432259f)) * f2 +
                        (0.199068833f * f - 0.249712284f);
    const tv_vec p = high * f2 + (0.333347149f * f - 0.500003234f);
    return tv_from_ints(exponent) * (float)M_LN2 + (p * f2 + f);
}

/* The sine and cosine of x right angles, for |x| <= 1. Error under 1e-6. */
TV_INLINE void tv_quarter_turn(tv_vec x, tv_vec *sine, tv_vec *cosine) {
    const tv_vec s = x * x;
    *sine = x * (((-0.00433309548f * s + 0.079434345f) * s - 0.64589285f) * s + 1.57079101f);
    *cosine =
        (((0.000859690074f * s - 0.0208139667f) * s + 0.253653209f) * s - 1.23369888f) * s + 1.0f;
}

#endif

/* e^x with x held within 80 either way, so it is never denormal, infinite or NaN. */
TV_INLINE tv_vec tv_exp(tv_vec x) {
    return tv_exp_within(tv_clamp(x, -80, 80));
}

/* 1 - e^-x for x >= 0: the share of the way that a mean-reverting state goes. It keeps its
 * relative error under 5e-6 for the tiny x of a gap between ticks. */
TV_INLINE tv_vec tv_decay(tv_vec x) {
    const tv_vec small = tv_clamp(x, 1e-15, 0.125);
    const tv_vec series = small * (1.0f + small * (-0.5f + small * (1.0f / 6 - small * 0.0406f)));
    return tv_vec_select(x < 0.125f, series, 1.0f - tv_exp(-x));
}
