#include "client/cli/panel_words.h"

#include "client/cli/display.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/text.h"
#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/json_load.h"
#include "proto/json_tree.h"

#include <math.h>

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

void cli_put_names_after(tv_bytes *out, const char *words, const json_t *names) {
    for (size_t i = 0; i < json_array_size(names); i++) {
        tv_put_format(out, i ? "%.0s, " : "%s: ", words);
        cli_put_safe_bytes(out, name_at(names, i));
    }
    if (json_array_size(names))
        TV_PUT_LITERAL(out, ".\n");
}

/* Where there is a matrix, this is a note below it. */
static void put_unmeasured(tv_bytes *out, const json_t *answer) {
    const json_t *pair = json_array_get(json_object_get(answer, "unmeasured"), 0);
    if (!pair)
        return;
    tv_put_format(out, "%.0f pair(s) have too little past in common to count as a hedge",
                  tv_json_number(json_object_get(answer, "unmeasured_pairs"), 1));
    cli_put_names_after(out, ", such as", pair);
}

void cli_put_conditions(tv_bytes *out, const json_t *answer) {
    static const char *const notes[][2] = {
        {"missing", "Left out, having no estimate yet"},
        {"warming", "Still warming, so the figures can be far out"},
        {"stale", "Stale, and counted as they last stood"},
        {"unconfirmed", "The latest price is still in doubt, and counted as it stands"},
        {"absolute", "In units of price, under changes = absolute"},
        {"shut", "Not trading now, and so no hedge within the day"},
    };
    for (size_t note = 0; note < TV_COUNT(notes); note++)
        cli_put_names_after(out, notes[note][1], json_object_get(answer, notes[note][0]));
    if (!json_object_get(answer, "correlation"))
        put_unmeasured(out, answer);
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
    cli_put_conditions(out, answer);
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
    put_unmeasured(out, answer);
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
