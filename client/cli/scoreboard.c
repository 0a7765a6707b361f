#include "client/cli/scoreboard.h"

#include "client/cli/backtest_table.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/text.h"
#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/base/json.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *key, *title;
    size_t offset;
    int width, decimals;
} column;

static const column columns[] = {
    {"updates", "updates", offsetof(tv_trial, updates), 8, 0},
    {"loglik", "loglik", offsetof(tv_trial, loglik), 11, 2},
    {"excess_qlike", "QLIKE", offsetof(tv_trial, loss.excess), 7, 3},
    {"excess_qlike_se", "+-", offsetof(tv_trial, loss.error), 6, 3},
    {"price_error", "error", offsetof(tv_trial, price_error), 10, 5},
    {"skewness", "skew", offsetof(tv_trial, diagnostics.skewness), 6, 2},
    {"kurtosis", "kurt", offsetof(tv_trial, diagnostics.kurtosis), 7, 2},
    {"ljung_box", "LB(30)", offsetof(tv_trial, diagnostics.ljung_box), 7, 1},
    {"ljung_box_squares", "LB2(30)", offsetof(tv_trial, diagnostics.ljung_box_squares), 7, 1},
    {"update_us", "us/update", offsetof(tv_trial, update_us), 9, 1},
};

static double cell(const cli_score *score, const column *c) {
    double value;
    memcpy(&value, (const char *)&score->trial + c->offset, sizeof value);
    return value;
}

cli_score cli_baseline_score(const char *name, tv_loss loss) {
    return (cli_score){name, NULL, {NAN, NAN, loss, NAN, {NAN, NAN, NAN, NAN}, NAN, {0}}};
}

static void put_legend(tv_bytes *out, const tv_contest *contest, bool has_price_error) {
    tv_put_u8(out, '\n');
    if (contest->scored) {
        tv_put_format(out, "QLIKE: loss on %zu forecasts of the next ", contest->scored);
        if (contest->is_intraday)
            tv_put_format(out, "%g minutes", contest->horizon_s / 60);
        else
            TV_PUT_LITERAL(out, "return");
        TV_PUT_LITERAL(out, ", less the hindsight GARCH's; lower is better.\n");
    }
    if (has_price_error)
        TV_PUT_LITERAL(out, "error: the root mean square error of each quote's forecast.\n");
    TV_PUT_LITERAL(out,
                   "The rest describe the residuals. Ljung-Box on them (LB) or on their squares "
                   "(LB2) above 43.8\nmeans, at the 5% level, that the model has missed "
                   "something.\n");
}

static void put_table(tv_bytes *out, const char *symbol, const tv_contest *contest,
                      const cli_score *scores, size_t count) {
    bool shown[TV_COUNT(columns)] = {false}, has_price_error = false;
    int width = cli_text_width(symbol);
    for (size_t i = 0; i < count; i++) {
        width = (int)strlen(scores[i].name) > width ? (int)strlen(scores[i].name) : width;
        has_price_error |= isfinite(scores[i].trial.price_error);
        for (size_t c = 0; c < TV_COUNT(columns); c++)
            shown[c] |= isfinite(cell(&scores[i], &columns[c]));
    }
    cli_flush_bytes(out);
    cli_put_padded(stdout, symbol, width);
    for (size_t c = 0; c < TV_COUNT(columns); c++)
        if (shown[c])
            tv_put_format(out, " %*s", columns[c].width, columns[c].title);
    for (size_t i = 0; i < count; i++) {
        tv_put_format(out, "\n%-*s", width, scores[i].name);
        for (size_t c = 0; c < TV_COUNT(columns); c++) {
            const double value = cell(&scores[i], &columns[c]);
            if (shown[c] && !isfinite(value))
                tv_put_format(out, " %*s", columns[c].width, "-");
            else if (shown[c] && fabs(value) < 1e9)
                tv_put_format(out, " %*.*f", columns[c].width, columns[c].decimals, value);
            else if (shown[c])
                tv_put_format(out, " %*.0e", columns[c].width, value);
        }
    }
    tv_put_u8(out, '\n');
    put_legend(out, contest, has_price_error);
    cli_put_backtest_table(out, scores[0].name, &scores[0].trial.backtest);
}

static void put_record(tv_bytes *out, bool as_json, bool is_header, const char *symbol,
                       const cli_score *score) {
    const tv_filter_spec *spec = score->spec ? score->spec : &(tv_filter_spec){0};
    const char *const texts[][2] = {{"symbol", symbol},
                                    {"name", score->name},
                                    {"model", spec->model},
                                    {"filter", spec->method},
                                    {"learn", spec->learn}};
    for (size_t i = 0; i < TV_COUNT(texts) + TV_COUNT(columns); i++) {
        const column *c = i < TV_COUNT(texts) ? NULL : &columns[i - TV_COUNT(texts)];
        const char *key = c ? c->key : texts[i][0];
        if (as_json && i == 0)
            tv_open_object(out, NULL);
        if (as_json)
            tv_member_name(out, key);
        else
            tv_put_format(out, "%s%s", i ? "," : "", is_header ? key : "");
        if (is_header)
            continue;
        if (!c)
            (as_json ? tv_put_json_string : cli_put_csv_text)(out, texts[i][1]);
        else if (as_json || isfinite(cell(score, c)))
            tv_put_json_double(out, cell(score, c));
    }
    if (as_json)
        cli_put_backtest_member(out, &score->trial.backtest);
    tv_put_format(out, "%s\n", as_json ? "}" : "");
}

void cli_put_scores(tv_bytes *out, cli_scores_format format, bool is_first, const char *symbol,
                    const tv_contest *contest, const cli_score *scores, size_t count) {
    if (format == CLI_SCORES_TEXT) {
        if (!is_first)
            tv_put_u8(out, '\n');
        put_table(out, symbol, contest, scores, count);
        return;
    }
    if (format == CLI_SCORES_CSV && is_first)
        put_record(out, false, true, symbol, scores);
    for (size_t i = 0; i < count; i++)
        put_record(out, format == CLI_SCORES_JSON, false, symbol, &scores[i]);
}
