#include "client/cli/panel_words.h"

#include "client/cli/display.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/text.h"
#include "client/cli/risk_words.h"
#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/json_load.h"
#include "proto/json_tree.h"

#include <math.h>
#include <stdlib.h>

enum { CORRELATION_COLUMNS = 5, ANSWER_DEPTH = 6 };

static const char *name_at(const json_t *names, size_t index) {
    const char *name = json_string_value(json_array_get(names, index));
    return name ? name : "";
}

static void put_spaces(tv_bytes *out, int count) {
    tv_put_format(out, "%*s", count > 0 ? count : 0, "");
}

static void put_name(tv_bytes *out, const char *name, int columns) {
    cli_put_safe_bytes(out, name);
    put_spaces(out, columns - cli_text_width(name));
}

static void put_conditions(tv_bytes *out, const json_t *answer) {
    static const char *const notes[][2] = {
        {"missing", "Left out, having no estimate yet"},
        {"warming", "Still warming, so the figures can be far out"},
        {"stale", "Stale, and counted as they last stood"},
        {"unconfirmed", "The latest price is still in doubt, and counted as it stands"},
        {"absolute", "In units of price, under changes = absolute"},
    };
    for (size_t note = 0; note < TV_COUNT(notes); note++) {
        const json_t *names = json_object_get(answer, notes[note][0]);
        for (size_t i = 0; i < json_array_size(names); i++) {
            tv_put_format(out, i ? "%.0s, " : "%s: ", notes[note][1]);
            cli_put_safe_bytes(out, name_at(names, i));
        }
        if (json_array_size(names))
            TV_PUT_LITERAL(out, ".\n");
    }
}

static cli_cell moment_of(const json_t *answer) {
    return cli_moment(tv_json_number(json_object_get(answer, "time"), NAN));
}

static double entry(const json_t *answer, const char *matrix, size_t i, size_t j) {
    return tv_json_number(json_array_get(json_array_get(json_object_get(answer, matrix), i), j),
                          NAN);
}

static bool is_absolute(const json_t *answer, const json_t *symbol) {
    const json_t *names = json_object_get(answer, "absolute");
    for (size_t i = 0; i < json_array_size(names); i++)
        if (json_equal(json_array_get(names, i), symbol))
            return true;
    return false;
}

static int widen(int columns, const char *name) {
    const int width = cli_text_width(name);
    return width > columns ? width : columns;
}

void cli_put_covariance_table(tv_bytes *out, json_t *answer) {
    const json_t *symbols = json_object_get(answer, "symbols");
    const size_t count = json_array_size(symbols);
    int widest = 0;
    for (size_t i = 0; i < count; i++)
        widest = widen(widest, name_at(symbols, i));
    tv_put_format(out, "Standard deviations and correlations over %s, as of %s UTC.\n",
                  tv_json_text(answer, "horizon"), moment_of(answer).text);
    put_conditions(out, answer);
    tv_put_format(out, "\n%*s %9s", widest, "", "sd");
    for (size_t j = 0; j < count; j++) {
        put_spaces(out, 2 + widen(CORRELATION_COLUMNS, name_at(symbols, j)) -
                            cli_text_width(name_at(symbols, j)));
        put_name(out, name_at(symbols, j), 0);
    }
    for (size_t i = 0; i < count; i++) {
        const double sd = sqrt(entry(answer, "covariance", i, i));
        tv_put_u8(out, '\n');
        put_name(out, name_at(symbols, i), widest);
        if (is_absolute(answer, json_array_get(symbols, i)))
            tv_put_format(out, " %9.3g", sd);
        else
            tv_put_format(out, " %#8.3g%%", 100 * sd);
        for (size_t j = 0; j < count; j++)
            tv_put_format(out, "  %*.2f", widen(CORRELATION_COLUMNS, name_at(symbols, j)),
                          entry(answer, "correlation", i, j));
    }
    tv_put_u8(out, '\n');
}

typedef struct {
    const char *symbol;
    double share;
} contribution;

static int largest_first(const void *a, const void *b) {
    const double x = ((const contribution *)a)->share, y = ((const contribution *)b)->share;
    return (x < y) - (x > y);
}

static void put_contributions(tv_bytes *out, json_t *shares) {
    contribution *rows = calloc(json_object_size(shares) + 1, sizeof *rows);
    out->failed |= !rows;
    if (!rows)
        return;
    size_t count = 0;
    int widest = 0;
    const char *symbol;
    json_t *share;
    json_object_foreach(shares, symbol, share) {
        rows[count++] = (contribution){symbol, tv_json_number(share, 0)};
        widest = widen(widest, symbol);
    }
    qsort(rows, count, sizeof *rows, largest_first);
    TV_PUT_LITERAL(out, "\nEach position's share of the variance (a hedge's is negative):\n");
    for (size_t i = 0; i < count; i++) {
        put_spaces(out, 2);
        put_name(out, rows[i].symbol, widest);
        tv_put_format(out, " %6.1f%%\n", 100 * rows[i].share);
    }
    free(rows);
}

void cli_put_portfolio_words(tv_bytes *out, json_t *answer) {
    json_t *shares = json_object_get(answer, "contributions");
    const size_t count = json_object_size(shares);
    tv_put_format(out, "%zu position%s, worth %.2f net and %.2f gross, as of %s UTC.\n", count,
                  count > 1 ? "s" : "", tv_json_number(json_object_get(answer, "value"), NAN),
                  tv_json_number(json_object_get(answer, "gross"), NAN), moment_of(answer).text);
    put_conditions(out, answer);
    cli_put_risk_words(out, json_object_get(answer, "risk"), CLI_RISK_IN_MONEY, NAN);
    put_contributions(out, shares);
}

bool cli_put_panel_answer(tv_bytes *out, tv_bytes *json, cli_words_fn *words, tv_error *error) {
    tv_close_object(json);
    bool ok = !json->failed || TV_FAIL_MEMORY(error);
    if (ok && words) {
        json_t *answer = tv_json_load((const char *)json->data, json->size, ANSWER_DEPTH, error);
        if ((ok = answer))
            words(out, answer);
        json_decref(answer);
    } else if (ok) {
        tv_put_raw(out, json->data, json->size);
        tv_put_u8(out, '\n');
    }
    tv_bytes_clear(json);
    return ok;
}

int cli_print_panel_reply(json_t *reply, cli_words_fn *words) {
    tv_bytes out = {0};
    json_object_del(reply, "ok");
    if (words) {
        words(&out, reply);
    } else {
        tv_put_json_tree(&out, reply);
        tv_put_u8(&out, '\n');
    }
    const bool written = cli_flush_bytes(&out);
    tv_bytes_free(&out);
    json_decref(reply);
    return written ? CLI_SUCCESS : CLI_FAILURE;
}
