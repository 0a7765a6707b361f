#include "daemon/estimator/risk/record.h"

#include <math.h>
#include <string.h>

#define SPAN_TOLERANCE 0.25 /* of the horizon, by which a return may be longer or shorter */
#define RISKMETRICS_DECAY 0.94
#define VARIANCE_MIN 1e-200 /* short of the denormals */

tv_pending_state tv_pending_check(const tv_pending *pending, double horizon_s, tv_risk_mark before,
                                  tv_risk_mark now, double *change) {
    const double end_s = pending->start.time_s + horizon_s;
    if (pending->sd == 0)
        return TV_PENDING_NONE;
    if (now.time_s < end_s)
        return TV_PENDING_RUNS;
    const tv_risk_mark end = now.time_s - end_s <= end_s - before.time_s ? now : before;
    *change = end.level - pending->start.level;
    return fabs(end.time_s - end_s) <= SPAN_TOLERANCE * horizon_s ? TV_PENDING_ENDED
                                                                  : TV_PENDING_NONE;
}

static double pinball_loss(double p, double quantile, double change) {
    return (change - quantile) * (p - (change < quantile));
}

void tv_track_record_score(tv_track_record *record, const tv_risk_points *points, double change) {
    record->scored++;
    for (size_t i = 0; i < points->count; i++) {
        const double p = points->p[i], quantile = record->pending.sd * record->points[i];
        record->breaches[i] += p < 0.5 ? change < quantile : change > quantile;
        record->loss += pinball_loss(p, quantile, change);
        record->rival_loss += pinball_loss(p, record->rival_sd * points->normal[i], change);
    }
}

tv_risk_record tv_track_record_report(const tv_track_record *record) {
    tv_risk_record report = {.scored = record->scored};
    memcpy(report.breaches, record->breaches, sizeof report.breaches);
    const double ratio = record->loss / record->rival_loss;
    report.has_loss = isfinite(ratio);
    report.loss_over_ewma = report.has_loss ? ratio - 1 : 0;
    return report;
}

double tv_riskmetrics_next(double variance, double change) {
    const double next = RISKMETRICS_DECAY * variance + (1 - RISKMETRICS_DECAY) * change * change;
    return next > VARIANCE_MIN ? next : 0;
}
