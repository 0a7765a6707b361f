#include "client/cli/risk_words.h"

#include "client/cli/display.h"
#include "client/cli/frame/text.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/json_load.h"
#include "proto/risk.h"

#include <math.h>
#include <string.h>

/* A count of breaches is remarked on if chance gives one as far out less often than this. */
#define SURPRISE_P 0.01
/* With fewer forecasts scored, a difference in loss is mostly chance. */
enum { LOSS_SCORED_MIN = 30 };

static double number(const json_t *object, const char *name) {
    return tv_json_number(json_object_get(object, name), NAN);
}

/* The size of a change, without its sign. */
static cli_cell amount(double change, cli_risk_units units) {
    if (units == CLI_RISK_IN_MONEY)
        return cli_money(fabs(change));
    cli_cell cell;
    const double size = fabs(units == CLI_RISK_IN_LOG_RETURNS ? 100 * expm1(change) : change);
    const char *unit = units == CLI_RISK_IN_LOG_RETURNS ? "%" : "";
    snprintf(cell.text, sizeof cell.text, size >= 100 && size < 1e15 ? "%.0f%s" : "%#.3g%s", size,
             unit);
    return cell;
}

static void put_horizon(tv_bytes *out, const tv_risk_horizon *horizon) {
    if (horizon->days == 1)
        TV_PUT_LITERAL(out, "trading day");
    else if (horizon->days > 1)
        tv_put_format(out, "%u trading days", (unsigned)horizon->days);
    else
        tv_put_format(out, "%s%s of open market", horizon->text,
                      horizon->text[strspn(horizon->text, "0123456789.")] ? "" : "s");
}

static void put_heading(tv_bytes *out, const json_t *forecast, const tv_risk_horizon *horizon,
                        cli_risk_units units) {
    if (horizon->is_date) {
        tv_put_format(out, "\nUp to %s", horizon->text);
    } else {
        TV_PUT_LITERAL(out, "\nOver the next ");
        put_horizon(out, horizon);
    }
    tv_put_format(out, ", at a volatility of %s a year:\n",
                  units == CLI_RISK_IN_MONEY
                      ? cli_money(number(forecast, "vol")).text
                      : cli_vol(number(forecast, "vol"), units == CLI_RISK_IN_PRICE).text);
}

static void put_events(tv_bytes *out, const json_t *names) {
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        tv_put_format(out, "%s", i ? ", " : "  That includes the news due by then: ");
        cli_put_safe_bytes(out, name ? name : "");
    }
    if (json_array_size(names))
        TV_PUT_LITERAL(out, ".\n");
}

static const char *verb(double p, cli_risk_units units) {
    if (units == CLI_RISK_IN_MONEY)
        return p < 0.5 ? "loses" : "gains";
    return p < 0.5 ? "falls" : "rises";
}

static const char *noun(double p, cli_risk_units units) {
    if (units == CLI_RISK_IN_MONEY)
        return p < 0.5 ? "loss" : "gain";
    return p < 0.5 ? "fall" : "rise";
}

static void put_tail(tv_bytes *out, const json_t *tail, cli_risk_units units, double price) {
    const double p = number(tail, "p"), quantile = number(tail, "quantile");
    tv_put_format(out, "  1 time in %.4g it %s more than %s", 1 / fmin(p, 1 - p), verb(p, units),
                  amount(quantile, units).text);
    const double reached = units == CLI_RISK_IN_PRICE ? price + quantile : price * exp(quantile);
    if (isfinite(reached))
        tv_put_format(out, " (past %.*g)", fabs(reached) < 1e5 ? 5 : 8, reached);
    tv_put_format(out, "; such a %s averages %s.\n", noun(p, units),
                  amount(number(tail, "shortfall"), units).text);
}

/* The chance of `count` breaches in `scored`, or of any number further from the expected one. */
static double binomial_tail(double count, double scored, double p) {
    const double step = count > scored * p ? 1 : -1;
    double term = exp(lgamma(scored + 1) - lgamma(count + 1) - lgamma(scored - count + 1) +
                      count * log(p) + (scored - count) * log1p(-p));
    double sum = 0;
    while (term > 1e-9 * sum) {
        sum += term;
        term *= step > 0 ? (scored - count) / (count + 1) * p / (1 - p)
                         : count / (scored - count + 1) * (1 - p) / p;
        count += step;
    }
    return sum;
}

static void put_breaches(tv_bytes *out, const json_t *breach, double scored, cli_risk_units units) {
    const double p = number(breach, "p"), rate = fmin(p, 1 - p), count = number(breach, "count");
    tv_put_format(out, "    %s past the 1 in %.4g point: %.0f, against %.1f expected",
                  verb(p, units), 1 / rate, count, scored * rate);
    if (binomial_tail(count, scored, rate) < SURPRISE_P)
        tv_put_format(out, ", which is too %s for chance", count > scored * rate ? "many" : "few");
    tv_put_u8(out, '\n');
}

static void put_record(tv_bytes *out, const json_t *record, cli_risk_units units) {
    const double scored = number(record, "scored"), loss = number(record, "loss_over_ewma");
    if (!(scored > 0)) {
        TV_PUT_LITERAL(out, "  No such forecast has been scored yet.\n");
        return;
    }
    tv_put_format(out, "  The record of %.0f past forecast%s:\n", scored, scored > 1 ? "s" : "");
    const json_t *breaches = json_object_get(record, "breaches");
    for (size_t i = 0; i < json_array_size(breaches); i++)
        put_breaches(out, json_array_get(breaches, i), scored, units);
    if (scored >= LOSS_SCORED_MIN && !isnan(loss))
        tv_put_format(
            out,
            "    the points' error (pinball loss) is %.1f%% %s than a moving average's (EWMA)\n",
            100 * fabs(loss), loss <= 0 ? "lower (better)" : "higher (worse)");
}

void cli_put_loss_words(tv_bytes *out, const json_t *forecasts, cli_risk_units units,
                        double price) {
    for (size_t i = 0; i < json_array_size(forecasts); i++) {
        const json_t *forecast = json_array_get(forecasts, i);
        tv_risk_horizon horizon;
        if (!tv_risk_horizon_parse(tv_json_text(forecast, "horizon"), &horizon, NULL) ||
            (horizon.days != 1 && i + 1 < json_array_size(forecasts)))
            continue;
        TV_PUT_LITERAL(out, "\nValue at risk over the next ");
        put_horizon(out, &horizon);
        TV_PUT_LITERAL(out, ":\n");
        const json_t *tails = json_object_get(forecast, "tails");
        for (size_t j = 0; j < json_array_size(tails) / 2; j++)
            put_tail(out, json_array_get(tails, j), units, price);
        return;
    }
}

void cli_put_risk_words(tv_bytes *out, const json_t *forecasts, cli_risk_units units,
                        double price) {
    for (size_t i = 0; i < json_array_size(forecasts); i++) {
        const json_t *forecast = json_array_get(forecasts, i);
        const json_t *tails = json_object_get(forecast, "tails");
        tv_risk_horizon horizon;
        if (!tv_risk_horizon_parse(tv_json_text(forecast, "horizon"), &horizon, NULL))
            continue;
        put_heading(out, forecast, &horizon, units);
        put_events(out, json_object_get(forecast, "events"));
        for (size_t j = 0; j < json_array_size(tails); j++)
            put_tail(out, json_array_get(tails, j), units, price);
        if (json_object_get(forecast, "record"))
            put_record(out, json_object_get(forecast, "record"), units);
    }
}
