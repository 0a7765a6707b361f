#include "daemon/control/panel_parts.h"

#include "proto/base/json.h"
#include "proto/json_load.h"

#include <glib.h>
#include <math.h>
#include <string.h>

enum { ANSWER_DEPTH = 2 };

void tv_panel_parts_ask(tv_bytes *out, const tv_panel *panel, const tv_panel_spec *spec) {
    const tv_panel_facts *facts = tv_panel_describe(panel);
    tv_open_object(out, NULL);
    tv_member_text(out, "command", TV_PANEL_PARTS_COMMAND);
    tv_put_names(out, "symbols", facts->symbols, facts->count);
    tv_open_array(out, "horizons");
    for (size_t i = 0; i < spec->horizon_count; i++)
        tv_member_text(out, NULL, spec->horizons[i].text);
    tv_close_array(out);
    tv_open_array(out, "points");
    for (size_t i = 0; i < spec->p_count; i++)
        tv_member_number(out, NULL, spec->p[i]);
    tv_close_array(out);
    tv_close_object(out);
}

bool tv_panel_parts_read_spec(const json_t *question, tv_panel_spec *spec, tv_error *error) {
    const json_t *horizons = json_object_get(question, "horizons");
    const json_t *points = json_object_get(question, "points");
    *spec = (tv_panel_spec){json_array_size(horizons), json_array_size(points), .p = {0}};
    bool ok = spec->horizon_count > 0 && spec->horizon_count <= TV_RISK_HORIZONS_MAX &&
              spec->p_count <= TV_RISK_TAILS_MAX;
    for (size_t i = 0; ok && i < spec->horizon_count; i++) {
        const char *text = json_string_value(json_array_get(horizons, i));
        ok = text && tv_risk_horizon_parse(text, &spec->horizons[i], NULL);
    }
    for (size_t i = 0; ok && i < spec->p_count; i++) {
        spec->p[i] = tv_json_number(json_array_get(points, i), NAN);
        ok = spec->p[i] > 0 && spec->p[i] < 1;
    }
    return ok || TV_FAIL(error, TV_ERR_INVALID,
                         "this command is for a cluster's daemons: use covariance or risk");
}

void tv_put_part(tv_bytes *out, const char *symbol, const tv_bytes *part) {
    enum { FINAL_GROUPS = 8 }; /* GLib's margin */
    if ((out->failed |= part->failed))
        return;
    tv_member_symbol(out, symbol);
    tv_put_u8(out, '"');
    const size_t start = out->size;
    char *text = (char *)tv_bytes_extend(out, part->size / 3 * 4 + FINAL_GROUPS);
    if (!text)
        return;
    int state = 0, saved = 0;
    size_t size = g_base64_encode_step(part->data, part->size, false, text, &state, &saved);
    size += g_base64_encode_close(false, text + size, &state, &saved);
    out->size = start + size;
    tv_put_u8(out, '"');
}

void tv_panel_parts_put(tv_bytes *out, const tv_panel *panel) {
    const tv_panel_facts *facts = tv_panel_describe(panel);
    tv_bytes part = {0};
    tv_open_object(out, "parts");
    for (size_t i = 0; i < facts->count; i++) {
        tv_bytes_clear(&part);
        tv_panel_save(panel, i, &part);
        tv_put_part(out, facts->symbols[i], &part);
    }
    tv_close_object(out);
    tv_bytes_free(&part);
}

static tv_cursor decode(const char *text, tv_bytes *scratch) {
    const size_t length = strlen(text);
    tv_bytes_clear(scratch);
    uint8_t *part = tv_bytes_extend(scratch, length + 3);
    int state = 0;
    unsigned saved = 0;
    return (tv_cursor){part, part ? g_base64_decode_step(text, length, part, &state, &saved) : 0,
                       !part};
}

bool tv_each_part(const tv_panel *panel, const tv_bytes *answer, tv_part_loader *load,
                  void *context, tv_error *error) {
    const tv_panel_facts *facts = tv_panel_describe(panel);
    json_t *root = tv_json_load((const char *)answer->data, answer->size, ANSWER_DEPTH, error);
    const json_t *parts = json_object_get(root, "parts");
    tv_bytes scratch = {0};
    bool ok = root;
    for (size_t i = 0; ok && i < facts->count; i++) {
        tv_cursor in = decode(tv_json_text(parts, facts->symbols[i]), &scratch);
        if (!(ok = !in.failed || TV_FAIL_MEMORY(error)))
            break;
        load(context, i, &in);
        ok =
            (!in.failed && in.left == 0) ||
            TV_FAIL(error, TV_ERR_VERSION,
                    "the daemon that owns \"%s\" gave an answer that this one cannot read: run one "
                    "version on all",
                    facts->symbols[i]);
    }
    tv_bytes_free(&scratch);
    json_decref(root);
    return ok;
}

static void load_member(void *panel, size_t index, tv_cursor *in) {
    tv_panel_load(panel, index, in);
}

bool tv_panel_parts_load(tv_panel *panel, const tv_bytes *answer, tv_error *error) {
    return tv_each_part(panel, answer, load_member, panel, error);
}
