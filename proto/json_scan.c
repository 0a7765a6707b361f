#include "proto/json_scan.h"

#include <string.h>

const char *tv_json_element_end(const char *at, const char *end) {
    for (tv_brackets brackets = {0}; at < end; at++) {
        if (!brackets.depth && !brackets.quoted && (*at == ',' || *at == ']'))
            break;
        tv_brackets_take(&brackets, *at);
        if (brackets.depth < 0) /* a stray brace must not cost the elements after it */
            brackets.depth = 0;
    }
    return at;
}

static const char *scan_value(const char *at, const char *end, tv_field_value *field) {
    if (at == end)
        return NULL;
    switch (*at) {
    case '"':
        return tv_json_scan_string(at, end, field);
    case 'n':
        *field = (tv_field_value){.kind = TV_VALUE_ABSENT};
        return tv_json_scan_word(at, end, "null");
    case 't':
    case 'f':
        *field = (tv_field_value){.kind = TV_VALUE_OTHER};
        return tv_json_scan_word(at, end, *at == 't' ? "true" : "false");
    default:
        return tv_json_scan_number(at, end, field);
    }
}

static const char *scan_field(const char *at, const char *end, tv_field_id id,
                              tv_field_value *fields) {
    tv_field_value unknown;
    at = scan_value(at, end, id < TV_FIELD_ID_COUNT ? &fields[id] : &unknown);
    return at ? tv_json_skip_space(at, end) : NULL;
}

/* The value of `bar`. Of several members with one name the last counts, as in jansson. */
static const char *scan_bar(const char *at, const char *end, tv_field_value *fields) {
    memset(fields + TV_FIELD_IN_BAR, 0, (TV_FIELD_ID_COUNT - TV_FIELD_IN_BAR) * sizeof *fields);
    const bool is_object = at < end && *at == '{';
    fields[TV_FIELD_BAR] = (tv_field_value){.kind = is_object ? TV_VALUE_OTHER : TV_VALUE_ABSENT};
    if (!is_object)
        return scan_field(at, end, TV_FIELD_ID_COUNT, fields);
    const char *first = tv_json_skip_space(at + 1, end);
    if (first < end && *first == '}')
        return tv_json_skip_space(first + 1, end);
    do {
        tv_field_value name;
        at = tv_json_scan_name(at + 1, end, &name);
        if (at)
            at = scan_field(at, end, tv_bar_field_find(name.text, name.length), fields);
    } while (at && at < end && *at == ',');
    return at && at < end && *at == '}' ? tv_json_skip_space(at + 1, end) : NULL;
}

static const char *scan_member(const char *at, const char *end, tv_field_value *fields) {
    tv_field_value name;
    at = tv_json_scan_name(at, end, &name);
    if (!at)
        return NULL;
    const tv_field_id id = tv_field_find(name.text, name.length);
    return id == TV_FIELD_BAR ? scan_bar(at, end, fields) : scan_field(at, end, id, fields);
}

const char *tv_json_scan_flat(const char *at, const char *end,
                              tv_field_value fields[TV_FIELD_ID_COUNT]) {
    if (at == end || *at != '{')
        return NULL;
    memset(fields, 0, TV_FIELD_ID_COUNT * sizeof *fields);
    do
        at = scan_member(at + 1, end, fields);
    while (at && at < end && *at == ',');
    /* Whether a number can be a symbol depends on how tv_json_load hands it over. */
    if (!at || at == end || *at != '}' || fields[TV_FIELD_SYMBOL].kind == TV_VALUE_NUMBER)
        return NULL;
    return at + 1;
}
