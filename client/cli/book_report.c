#include "client/cli/book_report.h"

#include "client/cli/display.h"
#include "client/cli/frame/text.h"
#include "client/cli/risk_words.h"
#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/json_load.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MONEY_COLUMNS = 14, LEFT_OUT_SHOWN = 20, DATE_LENGTH = 10 };

static double number(const json_t *object, const char *name) {
    return tv_json_number(json_object_get(object, name), NAN);
}

static const json_t *lowest_tail(const json_t *answer) {
    return tv_json_follow(answer, "risk.0.tails.0");
}

typedef struct {
    char text[160];
} label;

static label label_of(const json_t *row) {
    label name;
    const char *symbol = tv_json_text(row, "symbol"), *type = tv_json_text(row, "type");
    const double strike = number(row, "strike"), expiry_s = number(row, "expiry");
    if (!*symbol)
        symbol = *tv_json_text(row, "group") ? tv_json_text(row, "group") : "(none)";
    if (strcmp(symbol, tv_json_text(row, "underlying")) == 0 && strike > 0 && expiry_s > 0)
        snprintf(name.text, sizeof name.text, "%s %.*s %g %s", symbol, DATE_LENGTH,
                 cli_moment(expiry_s).text, strike, type);
    else
        snprintf(name.text, sizeof name.text, "%s%s%s", symbol, *type ? " " : "", type);
    return name;
}

typedef struct {
    const json_t *row;
    double component, pnl;
    size_t index;
} ranked;

static int largest_first(const void *a, const void *b) {
    const ranked *x = a, *y = b;
    return x->component != y->component
               ? (x->component < y->component) - (x->component > y->component)
               : (x->index > y->index) - (x->index < y->index);
}

/* A position's gain in the scenario is listed apart, and a group's is its own. */
static double pnl_of(const json_t *answer, const json_t *row, size_t index) {
    if (!json_object_get(row, "symbol"))
        return number(row, "pnl");
    return number(json_array_get(tv_json_follow(answer, "scenario.positions"), index), "pnl");
}

static void put_table(tv_bytes *out, const json_t *answer, const char *member, const char *title) {
    const json_t *rows = json_object_get(answer, member);
    const size_t count = json_array_size(rows);
    ranked *order = count ? calloc(count, sizeof *order) : NULL;
    out->failed |= count && !order;
    if (!order)
        return;
    int widest = (int)strlen(title);
    for (size_t i = 0; i < count; i++) {
        const json_t *row = json_array_get(rows, i);
        const int width = cli_text_width(label_of(row).text);
        order[i] = (ranked){row, number(row, "component"), pnl_of(answer, row, i), i};
        widest = width > widest ? width : widest;
    }
    qsort(order, count, sizeof *order, largest_first);
    const bool has_scenario = json_object_get(answer, "scenario");
    const double loss = -number(lowest_tail(answer), "quantile");
    tv_put_format(out, "\n  %-*s%*s%*s%*s   share%*s\n", widest, title, MONEY_COLUMNS, "value",
                  MONEY_COLUMNS, "exposure", MONEY_COLUMNS, "component",
                  has_scenario ? MONEY_COLUMNS : 0, has_scenario ? "scenario" : "");
    for (const ranked *at = order; at < order + count; at++) {
        const label name = label_of(at->row);
        TV_PUT_LITERAL(out, "  ");
        cli_put_safe_bytes(out, name.text);
        tv_put_format(out, "%*s", widest - cli_text_width(name.text), "");
        const double cells[] = {number(at->row, "value"), number(at->row, "exposure"),
                                at->component};
        for (size_t i = 0; i < TV_COUNT(cells); i++)
            tv_put_format(out, " %*s", MONEY_COLUMNS - 1, cli_money(cells[i]).text);
        tv_put_format(out, " %6.1f%%", loss != 0 ? 100 * at->component / loss : 0);
        if (has_scenario)
            tv_put_format(out, " %*s", MONEY_COLUMNS - 1, cli_money(at->pnl).text);
        tv_put_u8(out, '\n');
    }
    free(order);
}

static void put_sum(tv_bytes *out, const json_t *answer, double sum) {
    const char *currency = tv_json_text(answer, "currency");
    tv_put_format(out, "%s%s", cli_money(sum).text, *currency ? " " : "");
    cli_put_safe_bytes(out, currency);
}

static void put_scenario(tv_bytes *out, const json_t *answer) {
    const json_t *scenario = json_object_get(answer, "scenario");
    const double pnl = number(scenario, "pnl"), from_s = number(scenario, "from");
    if (!scenario)
        return;
    if (isnan(from_s))
        TV_PUT_LITERAL(out, "\nUnder the shock");
    else
        tv_put_format(out, "\nUnder the moves from %.*s to %.*s", DATE_LENGTH,
                      cli_moment(from_s).text, DATE_LENGTH,
                      cli_moment(number(scenario, "to")).text);
    tv_put_format(out, ", it %s ", pnl < 0 ? "loses" : "gains");
    put_sum(out, answer, fabs(pnl));
    TV_PUT_LITERAL(out, ".\n");
    cli_put_names_after(out, "With no prices then, and moved as their covariance implies",
                        json_object_get(scenario, "missing"));
}

static void put_hedge(tv_bytes *out, const json_t *answer) {
    const double hedge = number(answer, "hedge"), beta = number(answer, "beta");
    if (isnan(hedge))
        return;
    TV_PUT_LITERAL(out, "\nAgainst ");
    cli_put_safe_bytes(out, tv_json_text(answer, "benchmark"));
    if (!isnan(beta))
        tv_put_format(out, " its beta is %.2f", beta);
    tv_put_format(out, ": %s ", hedge < 0 ? "selling" : "buying");
    put_sum(out, answer, fabs(hedge));
    TV_PUT_LITERAL(out, " of that leaves the least variance.\n");
}

static void put_changed(tv_bytes *out, const char *what, double before, double change) {
    if (!isnan(before + change))
        tv_put_format(out, "  %-36s from %s to %s\n", what, cli_money(before).text,
                      cli_money(before + change).text);
}

static void put_change(tv_bytes *out, const json_t *answer) {
    const json_t *change = json_object_get(answer, "change");
    if (!change)
        return;
    TV_PUT_LITERAL(out, "\nThe trades would take:\n");
    put_changed(out, "its net value", number(answer, "value"), number(change, "value"));
    put_changed(out, "its gross value", number(answer, "gross"), number(change, "gross"));
    for (size_t h = 0; h < json_array_size(json_object_get(answer, "risk")); h++) {
        const json_t *now = json_array_get(json_object_get(answer, "risk"), h);
        const json_t *by = json_array_get(json_object_get(change, "risk"), h);
        const json_t *tail = tv_json_follow(now, "tails.0");
        char what[80];
        snprintf(what, sizeof what, "its 1 in %.4g loss over %.16s", 1 / number(tail, "p"),
                 tv_json_text(now, "horizon"));
        put_changed(out, what, -number(tail, "quantile"),
                    -number(tv_json_follow(by, "tails.0"), "quantile"));
    }
    put_changed(out, "its gain in the scenario", number(json_object_get(answer, "scenario"), "pnl"),
                number(change, "pnl"));
    put_changed(out, "its hedge", number(answer, "hedge"), number(change, "hedge"));
}

static void put_left_out(tv_bytes *out, const json_t *rows) {
    const size_t count = json_array_size(rows);
    if (count)
        TV_PUT_LITERAL(out, "\nLeft out:\n");
    for (size_t i = 0; i < count && i < LEFT_OUT_SHOWN; i++) {
        const json_t *row = json_array_get(rows, i);
        TV_PUT_LITERAL(out, "  ");
        if (number(row, "line") > 0)
            tv_put_format(out, "line %.0f, ", number(row, "line"));
        cli_put_safe_bytes(out, tv_json_text(row, "why"));
        TV_PUT_LITERAL(out, ": ");
        cli_put_safe_bytes(out, tv_json_text(row, "row"));
        tv_put_u8(out, '\n');
    }
    if (count > LEFT_OUT_SHOWN)
        TV_PUT_LITERAL(out, "  and more, which --format csv lists\n");
}

void cli_put_book_words(tv_bytes *out, json_t *answer) {
    const char *list = json_object_get(answer, "positions") ? "positions" : NULL;
    const size_t count = list ? json_array_size(json_object_get(answer, list))
                              : json_object_size(json_object_get(answer, "contributions"));
    tv_put_format(out, "%zu position%s, worth ", count, count > 1 ? "s" : "");
    put_sum(out, answer, number(answer, "value"));
    tv_put_format(out, " net and %s gross, as of %s UTC.\n",
                  cli_money(number(answer, "gross")).text, cli_moment(number(answer, "time")).text);
    cli_put_conditions(out, answer);
    if (number(answer, "limit") > 0)
        tv_put_format(out, "It is %s its limit of %s.\n",
                      json_is_true(json_object_get(answer, "over_limit")) ? "OVER" : "within",
                      cli_money(number(answer, "limit")).text);
    cli_put_risk_words(out, json_object_get(answer, "risk"), CLI_RISK_IN_MONEY, NAN);
    if (list)
        TV_PUT_LITERAL(out,
                       "\nComponents add up to the first loss above, and a hedge's is negative:");
    put_table(out, answer, "positions", "position");
    put_table(out, answer, "groups", "group");
    if (json_object_get(answer, "vol_response"))
        tv_put_format(
            out,
            "\nOptions are priced again as European. Implied volatility rises by %g%% of "
            "itself\nfor each 1%% that the underlying falls; its own moves are left out.\n",
            number(answer, "vol_response"));
    put_scenario(out, answer);
    put_hedge(out, answer);
    put_change(out, answer);
    put_left_out(out, json_object_get(answer, "left_out"));
}

typedef struct {
    const char *row, *name, *type, *group, *note;
    double value, exposure, component, pnl;
} csv_row;

static void put_row(tv_bytes *out, const json_t *answer, const csv_row *row) {
    const char *texts[] = {row->row, row->name, row->type, row->group,
                           tv_json_text(answer, "currency")};
    const double numbers[] = {row->value, row->exposure, row->component, row->pnl};
    tv_put_json_double(out, number(answer, "time"));
    for (size_t i = 0; i < TV_COUNT(texts); i++) {
        tv_put_u8(out, ',');
        cli_put_csv_text(out, texts[i]);
    }
    for (size_t i = 0; i < TV_COUNT(numbers); i++) {
        tv_put_u8(out, ',');
        if (!isnan(numbers[i]))
            tv_put_json_double(out, numbers[i]);
    }
    tv_put_u8(out, ',');
    cli_put_csv_text(out, row->note);
    tv_put_u8(out, '\n');
}

static void put_rows(tv_bytes *out, const json_t *answer, const char *member, const char *kind) {
    const json_t *rows = json_object_get(answer, member);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const char *symbol = tv_json_text(row, "symbol"), *type = tv_json_text(row, "type");
        const char *group = tv_json_text(row, "group");
        const label whole = label_of(row);
        put_row(out, answer,
                &(csv_row){kind,
                           *symbol  ? symbol
                           : *group ? group
                                    : tv_json_text(row, "row"),
                           *type || !*symbol ? type : "stock", group,
                           json_object_get(row, "strike") ? whole.text : tv_json_text(row, "why"),
                           number(row, "value"), number(row, "exposure"), number(row, "component"),
                           pnl_of(answer, row, i)});
    }
}

void cli_put_book_csv(tv_bytes *out, json_t *answer) {
    const json_t *change = json_object_get(answer, "change");
    char note[80];
    snprintf(note, sizeof note, "%.16s at p = %g; %.10s",
             tv_json_text(tv_json_follow(answer, "risk.0"), "horizon"),
             number(lowest_tail(answer), "p"), tv_json_text(answer, "state"));
    put_rows(out, answer, "positions", "position");
    put_rows(out, answer, "groups", "group");
    put_row(out, answer,
            &(csv_row){"total", "", "", "", note, number(answer, "value"), NAN,
                       -number(lowest_tail(answer), "quantile"),
                       number(json_object_get(answer, "scenario"), "pnl")});
    if (change)
        put_row(out, answer,
                &(csv_row){"change", "", "", "", "", number(change, "value"), NAN,
                           -number(lowest_tail(change), "quantile"), number(change, "pnl")});
    snprintf(note, sizeof note, "beta %.4g", number(answer, "beta"));
    if (json_object_get(answer, "hedge"))
        put_row(out, answer,
                &(csv_row){"hedge", tv_json_text(answer, "benchmark"), "", "",
                           isnan(number(answer, "beta")) ? "" : note, number(answer, "hedge"), NAN,
                           NAN, NAN});
    put_rows(out, answer, "left_out", "left_out");
}
