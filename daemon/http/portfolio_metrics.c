#include "daemon/http/portfolio_metrics.h"

#include "daemon/http/metric_family.h"
#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/base/json.h"

#include <math.h>

static const struct {
    const char *name, *help;
} gauges[] = {
    {"value", "The sum of the positions' values."},
    {"gross", "The sum of their sizes."},
    {"value_at_risk", "The loss at the first horizon and the highest level."},
    {"shortfall", "The mean loss beyond that."},
    {"limit", "Its var_above."},
    {"over_limit", "1 while the value at risk is above the limit."},
    {"limit_checked", "0 while something stops the check of the limit; status says what."},
};

/* NaN where there is none. */
static double reading(const tv_named_portfolio *one, size_t gauge) {
    const bool limited = one->limit > 0;
    const double values[TV_COUNT(gauges)] = {
        one->value,
        one->gross,
        one->loss,
        one->shortfall,
        limited ? one->limit : NAN,
        limited && !isnan(one->loss) ? (double)(one->loss > one->limit) : NAN,
        limited ? (double)one->checked : NAN};
    return one->owned ? values[gauge] : NAN;
}

void tv_put_portfolio_metrics(tv_bytes *out, const tv_named_portfolio *first) {
    for (size_t g = 0; first && g < TV_COUNT(gauges); g++) {
        tv_put_metric_family(out, "portfolio_", gauges[g].name, "gauge", gauges[g].help);
        for (const tv_named_portfolio *one = first; one; one = one->next) {
            if (isnan(reading(one, g)))
                continue;
            tv_put_series(out, "portfolio", gauges[g].name, one->name);
            TV_PUT_LITERAL(out, "} ");
            tv_put_json_double(out, reading(one, g));
            TV_PUT_LITERAL(out, "\n");
        }
    }
}
