/* Weights are laid end to end in fixed point, scaled so that the mean is one slot long. Integer
 * sums are exact at any count and take one cycle each. Each scheme marks the first slot that each
 * particle fills, a later particle overwriting one that got none, and a running maximum then gives
 * every slot its parent. No branch of systematic or stratified resampling depends on the data. */
#include "daemon/estimator/filter/vector/resample.h"

#include "daemon/estimator/filter/vector/arrays.h"

#include <string.h>

enum { POINT = 32 }; /* fraction bits of a position in fixed point */
#define SLOT (INT64_C(1) << POINT)

/* Passed by value, so that the compiler knows that no store changes it. */
typedef struct {
    const float *weights;
    size_t count;
    float scale;     /* from a weight to its length in fixed point */
    tv_index *first; /* one per slot and one over, zeroed */
    float *row;
    size_t padded;
    tv_random *random;
} marking;

static int64_t length(const marking m, size_t particle) {
    return (int64_t)(m.weights[particle] * m.scale);
}

static size_t at_most(size_t value, size_t limit) {
    return value < limit ? value : limit;
}

static void mark_systematic(const marking m) {
    int64_t position = (int64_t)(tv_random_bits(m.random) >> POINT);
#pragma GCC unroll 4
    for (size_t i = 0; i < m.count; i++) {
        m.first[at_most((size_t)(position >> POINT), m.count)] = (uint32_t)i;
        position += length(m, i);
    }
}

static void mark_stratified(const marking m) {
    tv_index *offsets = (tv_index *)m.row;
    for (size_t slot = 0; slot <= m.count; slot += 2) {
        const uint64_t bits = tv_random_bits(m.random);
        offsets[slot] = (uint32_t)bits;
        offsets[slot + 1] = (uint32_t)(bits >> 32);
    }
    int64_t position = 0;
    for (size_t i = 0; i < m.count; i++) {
        const size_t slot = at_most((size_t)(position >> POINT), m.count);
        m.first[at_most(slot + (offsets[slot] < (uint32_t)position), m.count)] = (uint32_t)i;
        position += length(m, i);
    }
}

/* Gives each particle its whole slots if `keep_whole`, and shares out the rest by independent
 * draws, which come ready sorted as partial sums of exponentials. */
static void mark_drawn(const marking m, bool keep_whole) {
    const int64_t drawn_part = keep_whole ? SLOT - 1 : -1;
    int64_t span = 0;
    size_t whole = 0;
    for (size_t i = 0; i < m.count; i++) {
        span += length(m, i) & drawn_part;
        whole += (size_t)((length(m, i) & ~drawn_part) >> POINT);
    }
    const size_t draws = m.count - at_most(whole, m.count);
    float *gaps = m.row;
    tv_arrays()->exponentials(m.random, gaps, m.padded + TV_BLOCK);
    double gap_total = 1e-30;
    for (size_t k = 0; k <= draws; k++)
        gap_total += gaps[k];

    const double scale = (double)span / gap_total;
    double point = gaps[0] * scale;
    int64_t position = 0;
    for (size_t i = 0, slot = 0, drawn = 0; i < m.count; i++) {
        m.first[at_most(slot, m.count)] = (uint32_t)i;
        position += length(m, i) & drawn_part;
        slot += (size_t)((length(m, i) & ~drawn_part) >> POINT);
        for (; drawn < draws && point < (double)position; slot++)
            point += gaps[++drawn] * scale;
    }
}

static void mark_residual(const marking m) {
    mark_drawn(m, true);
}

static void mark_multinomial(const marking m) {
    mark_drawn(m, false);
}

static const struct {
    const char *name;
    void (*mark)(marking m);
} schemes[TV_SCHEMES] = {
    [TV_SYSTEMATIC] = {"systematic", mark_systematic},
    [TV_STRATIFIED] = {"stratified", mark_stratified},
    [TV_RESIDUAL] = {"residual", mark_residual},
    [TV_MULTINOMIAL] = {"multinomial", mark_multinomial},
};

const char *tv_scheme_name(tv_scheme scheme) {
    return schemes[scheme].name;
}

tv_scheme tv_scheme_find(const char *name) {
    tv_scheme scheme = TV_SYSTEMATIC;
    while (scheme < TV_SCHEMES && strcmp(name, schemes[scheme].name) != 0)
        scheme++;
    return scheme;
}

static void copy_parents(float *values, const tv_index *parents, size_t count, float *copy) {
    memcpy(copy, values, count * sizeof *copy);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        values[i] = copy[parents[i]];
}

void tv_cloud_resample(tv_cloud *cloud, tv_scheme scheme, tv_scratch *scratch, float *carried) {
    const size_t count = cloud->count;
    tv_index *parents = (tv_index *)tv_cloud_row(cloud, scratch, 0);
    float *row = tv_cloud_row(cloud, scratch, 1);
    memset(parents, 0, (cloud->padded + 1) * sizeof *parents);
    schemes[scheme].mark((marking){
        .weights = cloud->weights,
        .count = count,
        .scale = (float)((double)count * (double)SLOT / cloud->total),
        .first = parents,
        .row = row,
        .padded = cloud->padded,
        .random = &cloud->random,
    });
    tv_arrays()->running_max(parents, cloud->padded);
    for (size_t c = 0; c < cloud->columns; c++)
        copy_parents(cloud->column[c], parents, count, row);
    if (carried)
        copy_parents(carried, parents, count, row);
    tv_cloud_equalise(cloud);
}

void tv_cloud_inherit(tv_cloud *cloud, const tv_cloud *old) {
    const size_t columns = at_most(cloud->columns, old->columns);
    cloud->random = old->random;
    if (cloud->count == old->count) {
        memcpy(cloud->weights, old->weights, old->padded * sizeof(float));
        for (size_t c = 0; c < columns; c++)
            memcpy(cloud->column[c], old->column[c], old->padded * sizeof(float));
        cloud->total = old->total;
        cloud->ess = old->ess;
        return;
    }
    const double spacing = old->total / (double)cloud->count;
    const double offset = tv_random_uniform(&cloud->random);
    double reached = old->weights[0];
    for (size_t i = 0, parent = 0; i < cloud->padded; i++) {
        while (parent + 1 < old->count && reached < ((double)i + offset) * spacing)
            reached += old->weights[++parent];
        for (size_t c = 0; c < columns; c++)
            cloud->column[c][i] = old->column[c][parent];
    }
    tv_cloud_equalise(cloud);
}
