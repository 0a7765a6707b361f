/* From a panel's returns to its correlation and covariance. */
#include "daemon/estimator/covariance/panel.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/covariance/reconcile.h"
#include "daemon/estimator/covariance/shrinkage.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <stdlib.h>

/* With fewer, a correlation may be out by over 0.4. */
#define LIVE_OBSERVATIONS 20.0
/* With fewer, a pair's correlation is mostly what the other symbols suggest for it. */
#define MEASURED_OBSERVATIONS 10.0

/* Of a pair that shares too little, the one with less of its own is at fault, or else both. */
static void note_short_pairs(tv_panel *panel, const tv_pairs *pairs) {
    const size_t n = pairs->n;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) {
            const double shared = pairs->evidence[i * n + j];
            panel->facts.observations = tv_lesser(panel->facts.observations, shared);
            if (n > 1 && shared < LIVE_OBSERVATIONS &&
                pairs->evidence[i * n + i] <= pairs->evidence[j * n + j])
                panel->conditions[panel->members[i].index] |= TV_SYMBOL_WARMING;
        }
}

double tv_panel_correlation(const tv_panel *panel, size_t i, size_t j) {
    const size_t n = panel->facts.count;
    double sum = 0;
    for (size_t k = 0; k < n; k++)
        sum += panel->factor[k * n + i] * panel->factor[k * n + j];
    return sum;
}

static bool is_shut(const tv_panel *panel, size_t i) {
    return panel->conditions[panel->members[i].index] & TV_SYMBOL_SHUT;
}

static void note_shut_symbols(tv_panel *panel) {
    for (size_t i = 0; i < panel->facts.count; i++) {
        const tv_member *member = &panel->members[i];
        const double behind_s = tv_seconds_between(member->time_ns, panel->facts.time_ns);
        if (behind_s > TV_SHUT_AFTER_S || (member->silence_s > 0 && behind_s > member->silence_s) ||
            (member->shuts_in_s > 0 && behind_s >= member->shuts_in_s))
            panel->conditions[member->index] |= TV_SYMBOL_SHUT;
    }
}

static bool list_unmeasured(tv_panel *panel, size_t i, size_t j) {
    if (!panel->unmeasured &&
        !(panel->unmeasured = calloc(TV_UNMEASURED_LISTED, sizeof *panel->unmeasured)))
        return false;
    panel->facts.unmeasured = (const uint16_t(*)[2])panel->unmeasured;
    const size_t at = panel->facts.unmeasured_count++;
    if (at < TV_UNMEASURED_LISTED) {
        panel->unmeasured[at][0] = (uint16_t)panel->members[j].index;
        panel->unmeasured[at][1] = (uint16_t)panel->members[i].index;
    }
    return true;
}

/* The pairs that are listed are those of the first horizon that has any. */
static bool note_uncredited(tv_panel *panel, const float *evidence, bool within_day) {
    const size_t n = panel->facts.count;
    const bool lists = panel->facts.unmeasured_count == 0;
    free(panel->uncredited);
    panel->uncredited = NULL;
    if (within_day)
        note_shut_symbols(panel);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++) {
            const bool measured = evidence[i * n + j] >= MEASURED_OBSERVATIONS;
            if (measured && !(within_day && is_shut(panel, i) != is_shut(panel, j)))
                continue;
            if ((!measured && lists && !list_unmeasured(panel, i, j)) ||
                (!panel->uncredited && !(panel->uncredited = calloc(n * n, sizeof(float)))))
                return false;
            panel->uncredited[i * n + j] = (float)tv_panel_correlation(panel, i, j);
        }
    return true;
}

bool tv_panel_factorise(tv_panel *panel, const tv_risk_horizon *horizon, tv_error *error) {
    const size_t n = panel->facts.count;
    const tv_weighting *weighting = tv_weighting_for(horizon->days, horizon->open_s);
    if (weighting == panel->factored)
        return true;
    if (!panel->factor)
        panel->factor = malloc(n * n * sizeof(double));
    tv_pairs pairs = {.correlation = panel->factor, .evidence = malloc(n * n * sizeof(float))};
    tv_alignment table = {0};
    bool ok =
        (pairs.correlation && pairs.evidence && tv_align(&table, panel->returns, n, weighting) &&
         tv_correlate_pairs(&table, &pairs)) ||
        TV_FAIL_MEMORY(error);
    tv_alignment_free(&table);
    if (ok)
        note_short_pairs(panel, &pairs);
    ok = ok && tv_shrink(&pairs, error) &&
         (note_uncredited(panel, pairs.evidence, horizon->days == 0) || TV_FAIL_MEMORY(error));
    free(pairs.evidence);
    panel->factored = ok ? weighting : NULL;
    return ok;
}

/* Below the diagonal only. */
static void multiply_out(const double *restrict factor, size_t n, double *restrict product) {
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < n; k++)
            for (size_t j = 0; j < i; j++)
                product[i * n + j] += factor[k * n + i] * factor[k * n + j];
}

bool tv_panel_covariance(tv_panel *panel, tv_covariance *answer, tv_error *error) {
    const size_t n = panel->facts.count;
    if (!tv_panel_check(panel, error) ||
        !tv_panel_factorise(panel, &panel->spec.horizons[0], error) ||
        !tv_panel_reserve(panel, 3 * n * n + n, error))
        return false;
    double *covariance = panel->results, *correlation = covariance + n * n;
    double *sorted = correlation + n * n, *scales = sorted + n * n;
    tv_panel_reconcile(panel, 0, scales);
    multiply_out(panel->factor, n, sorted);
    for (size_t i = 0; i < n; i++) {
        const size_t a = panel->members[i].index;
        const double var = panel->members[i].marginals[0].var * scales[i] * scales[i];
        correlation[a * n + a] = 1;
        covariance[a * n + a] = var;
        for (size_t j = 0; j < i; j++) {
            const size_t b = panel->members[j].index;
            sorted[i * n + j] *= sqrt((1 - panel->members[i].marginals[0].own_share) *
                                      (1 - panel->members[j].marginals[0].own_share));
            correlation[a * n + b] = correlation[b * n + a] = sorted[i * n + j];
            covariance[a * n + b] = covariance[b * n + a] =
                sorted[i * n + j] * sqrt(var) * sqrt(panel->members[j].marginals[0].var) *
                scales[j];
        }
    }
    *answer = (tv_covariance){panel->facts, panel->spec.horizons[0], covariance, correlation};
    return true;
}
