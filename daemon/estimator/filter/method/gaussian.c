/* The Gaussian and Gaussian-sum particle filters. Neither resamples: each fits normals to the
 * weighted particles and draws afresh from those.
 *
 * The particles fall into TV_RANDOM_LANES strands by their index, whose sums one kernel gives at
 * once. In the sum filter, a strand is one mixand of the state with one of the state's noise. */
#include "daemon/estimator/filter/method/particles.h"
#include "daemon/estimator/filter/vector/arrays.h"

#include <math.h>

enum { STRANDS = TV_RANDOM_LANES, NOISE_MIXANDS = 2, STATE_MIXANDS = STRANDS / NOISE_MIXANDS };

/* The noise's mixands stand this far to either side, and keep its variance at 1. */
#define NOISE_OFFSET 0.5f

/* A variance is far from normal near zero, but this power of it is close. */
#define NORMALISING_POWER 0.4f

/* Sums of the weights, of their products with an offset from a centre, and with its square. */
typedef struct {
    double mass, first, second;
} sums;

static void add(sums *to, sums part, double share) {
    to->mass += share * part.mass;
    to->first += share * part.first;
    to->second += share * part.second;
}

static double mean_of(sums s) {
    return s.first / s.mass;
}

static double sd_of(sums s) {
    return sqrt(fmax(s.second / s.mass - mean_of(s) * mean_of(s), 1e-14));
}

static void sum_strands(const tv_cloud *cloud, float centre, sums *strands) {
    tv_strand_sums all;
    tv_arrays()->strands(cloud->weights, cloud->column[0], centre, cloud->padded, &all);
    for (size_t s = 0; s < STRANDS; s++)
        strands[s] = (sums){all.mass[s] + 1e-30, all.first[s], all.second[s]};
}

/* Pours the strands, from the lowest mean up, into mixands of the given shares of the mass. This
 * keeps the mixture's mean and variance, which dropping light strands would not. */
static void merge(const sums *strands, const double *shares, size_t mixands, sums *merged) {
    size_t order[STRANDS];
    double means[STRANDS], total = 0;
    for (size_t s = 0; s < STRANDS; s++) {
        means[s] = mean_of(strands[s]);
        total += strands[s].mass;
    }
    for (size_t s = 0; s < STRANDS; s++) {
        size_t rank = 0;
        for (size_t other = 0; other < STRANDS; other++)
            rank += other < s ? means[other] <= means[s] : means[other] < means[s];
        order[rank] = s;
    }
    for (size_t rank = 0, m = 0; rank < STRANDS; rank++) {
        const sums strand = strands[order[rank]];
        double left = strand.mass;
        for (; m + 1 < mixands && merged[m].mass + left > shares[m] * total; m++) {
            const double room = shares[m] * total - merged[m].mass;
            add(&merged[m], strand, room / strand.mass);
            left -= room;
        }
        add(&merged[m], strand, left / strand.mass);
    }
}

static void take_power(float *x, float power, size_t padded) {
    tv_arrays()->log(x, x, padded);
    tv_arrays()->blend(power, x, 0, x, 0, x, padded);
    tv_arrays()->exp(x, x, padded);
}

/* The new draws get their mixand's mean and variance exactly. Otherwise sampling error would add
 * up over the thousands of short gaps that the state remembers. */
static void redraw(tv_run *run, size_t mixands) {
    tv_cloud *cloud = &run->cloud;
    float *x = cloud->column[0];
    const size_t strands_each = STRANDS / mixands;
    if (!run->model->is_log)
        take_power(x, NORMALISING_POWER, cloud->padded);
    const float centre = (float)tv_cloud_mean(cloud, x);
    sums old[STRANDS], fresh[STRANDS], wanted[STATE_MIXANDS] = {0}, drawn[STATE_MIXANDS] = {0};
    sum_strands(cloud, centre, old);
    tv_cloud_equalise(cloud);
    tv_random_normals(&cloud->random, x, cloud->padded);
    sum_strands(cloud, 0, fresh);

    double shares[STATE_MIXANDS];
    for (size_t s = 0; s < STRANDS; s++)
        add(&drawn[s / strands_each], fresh[s], 1);
    for (size_t m = 0; m < mixands; m++)
        shares[m] = drawn[m].mass / cloud->total;
    if (mixands > 1)
        merge(old, shares, mixands, wanted);
    else
        for (size_t s = 0; s < STRANDS; s++)
            add(wanted, old[s], 1);

    float scale[STRANDS], offset[STRANDS];
    for (size_t m = 0; m < mixands; m++) {
        const double ratio = sd_of(wanted[m]) / sd_of(drawn[m]);
        for (size_t s = m * strands_each; s < (m + 1) * strands_each; s++) {
            scale[s] = (float)ratio;
            offset[s] = (float)(centre + mean_of(wanted[m]) - ratio * mean_of(drawn[m]));
        }
    }
    tv_arrays()->stretch(x, scale, offset, cloud->padded);
    if (run->model->is_log) {
        tv_arrays()->clamp(x, (float)-TV_LOG_STATE_MAX, (float)TV_LOG_STATE_MAX, cloud->padded);
    } else {
        tv_arrays()->clamp(x, 0.01f, 600, cloud->padded);
        take_power(x, 1 / NORMALISING_POWER, cloud->padded);
    }
}

static void mix_noise(tv_cloud *cloud, float *normals) {
    const size_t side = tv_random_bits(&cloud->random) & 1; /* an odd count favours neither */
    float scale[STRANDS], offset[STRANDS];
    for (size_t s = 0; s < STRANDS; s++) {
        scale[s] = sqrtf(1 - NOISE_OFFSET * NOISE_OFFSET);
        offset[s] = s % NOISE_MIXANDS == side ? NOISE_OFFSET : -NOISE_OFFSET;
    }
    tv_arrays()->stretch(normals, scale, offset, cloud->padded);
}

static double update(tv_run *run, const tv_plan *plan, size_t mixands) {
    tv_scratch scratch;
    redraw(run, mixands);
    tv_particles_lead(run, plan, &scratch);
    float *normals = tv_particles_draw(run, &scratch);
    if (mixands > 1)
        mix_noise(&run->cloud, normals);
    return tv_cloud_reweigh(&run->cloud, tv_particles_advance(run, plan, normals, true, &scratch));
}

static double update_single(tv_run *run, const tv_plan *plan) {
    return update(run, plan, 1);
}

static double update_sum(tv_run *run, const tv_plan *plan) {
    return update(run, plan, STATE_MIXANDS);
}

const tv_method tv_gpf = {"gpf", &tv_particle_form, false, tv_has_hidden_state, update_single};
const tv_method tv_gspf = {"gspf", &tv_particle_form, false, tv_has_hidden_state, update_sum};
