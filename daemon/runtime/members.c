#include "daemon/runtime/members.h"

#include "proto/base/json.h"
#include "proto/times.h"

#include <string.h>

void tv_member_name(tv_bytes *out, const char *name) {
    if (out->size && !strchr("{[", out->data[out->size - 1]))
        TV_PUT_LITERAL(out, ",");
    if (!name)
        return;
    TV_PUT_LITERAL(out, "\"");
    tv_put_raw(out, name, strlen(name));
    TV_PUT_LITERAL(out, "\":");
}

static void put_word(tv_bytes *out, const char *name, const char *word) {
    tv_member_name(out, name);
    tv_put_raw(out, word, strlen(word));
}

void tv_member_text(tv_bytes *out, const char *name, const char *text) {
    tv_member_name(out, name);
    tv_put_json_string(out, text);
}

void tv_member_count(tv_bytes *out, const char *name, uint64_t count) {
    tv_member_name(out, name);
    tv_put_json_u64(out, count);
}

void tv_member_number(tv_bytes *out, const char *name, double number) {
    tv_member_name(out, name);
    tv_put_json_double(out, number);
}

void tv_member_flag(tv_bytes *out, const char *name, bool flag) {
    put_word(out, name, flag ? "true" : "false");
}

void tv_member_time(tv_bytes *out, const char *name, int64_t time_ns) {
    char text[TV_NUMBER_SIZE];
    tv_format_time(text, time_ns);
    put_word(out, name, text);
}

void tv_open_object(tv_bytes *out, const char *name) {
    put_word(out, name, "{");
}

void tv_close_object(tv_bytes *out) {
    TV_PUT_LITERAL(out, "}");
}

void tv_open_array(tv_bytes *out, const char *name) {
    put_word(out, name, "[");
}

void tv_close_array(tv_bytes *out) {
    TV_PUT_LITERAL(out, "]");
}

void tv_members_price(tv_bytes *out, const tv_estimate *estimate) {
    if (estimate->has_price)
        tv_member_number(out, "price", estimate->price);
    if (estimate->absolute)
        tv_member_text(out, "changes", "absolute");
}
