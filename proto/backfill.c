#include "proto/backfill.h"

#include "proto/base/json.h"
#include "proto/times.h"

#include <string.h>

static const char DIGITS[] = "0123456789abcdef";

size_t tv_coverage_place(const tv_coverage *coverage, int64_t time_ns) {
    if (!coverage->ticks || time_ns >= coverage->until_ns)
        return TV_AFTER_COVERAGE;
    if (time_ns < coverage->since_ns)
        return TV_BEFORE_COVERAGE;
    for (size_t i = 0; i < coverage->hole_count && coverage->holes[i].from_ns < time_ns; i++)
        if (time_ns < coverage->holes[i].to_ns)
            return i;
    return TV_IN_COVERAGE;
}

void tv_put_coverage(tv_bytes *out, const tv_coverage *coverage) {
    tv_member_count(out, "ticks", coverage->ticks);
    if (!coverage->ticks)
        return;
    tv_member_time(out, "since", coverage->since_ns);
    tv_member_time(out, "until", coverage->until_ns);
    tv_member_time(out, "firm",
                   coverage->firm_ns > coverage->since_ns ? coverage->firm_ns : coverage->since_ns);
    tv_open_array(out, "gaps");
    for (size_t i = 0; i < coverage->hole_count; i++) {
        tv_open_array(out, NULL);
        tv_member_time(out, NULL, coverage->holes[i].from_ns);
        tv_member_time(out, NULL, coverage->holes[i].to_ns);
        tv_close_array(out);
    }
    tv_close_array(out);
}

/* tv_json_load leaves as text a number that a double would round. */
static bool get_time(const json_t *value, int64_t *time_ns) {
    char spare[TV_NUMBER_SIZE] = "";
    if (json_is_number(value))
        tv_format_double(spare, json_number_value(value));
    const char *text = json_is_string(value) ? json_string_value(value) : spare;
    return tv_time_parse(text, strlen(text), TV_UNIT_S, time_ns);
}

bool tv_get_coverage(const json_t *object, tv_coverage *coverage) {
    const json_t *ticks = json_object_get(object, "ticks"),
                 *holes = json_object_get(object, "gaps");
    *coverage = (tv_coverage){.ticks = (uint64_t)json_integer_value(ticks)};
    if (!coverage->ticks)
        return json_is_integer(ticks);
    bool ok = get_time(json_object_get(object, "since"), &coverage->since_ns) &&
              get_time(json_object_get(object, "until"), &coverage->until_ns) &&
              get_time(json_object_get(object, "firm"), &coverage->firm_ns);
    for (size_t i = 0; ok && i < json_array_size(holes) && i < TV_HOLES_MAX; i++) {
        const json_t *hole = json_array_get(holes, coverage->hole_count++);
        ok = get_time(json_array_get(hole, 0), &coverage->holes[i].from_ns) &&
             get_time(json_array_get(hole, 1), &coverage->holes[i].to_ns);
    }
    return ok;
}

void tv_member_hex(tv_bytes *out, const char *name, const uint8_t *data, size_t size) {
    tv_member_name(out, name);
    tv_put_u8(out, '"');
    uint8_t *at = tv_bytes_extend(out, 2 * size);
    for (size_t i = 0; at && i < size; i++) {
        *at++ = (uint8_t)DIGITS[data[i] >> 4];
        *at++ = (uint8_t)DIGITS[data[i] & 0xF];
    }
    tv_put_u8(out, '"');
}

static unsigned value_of(char digit) {
    return (unsigned)(digit <= '9' ? digit - '0' : digit - 'a' + 10);
}

bool tv_parse_hex(const char *text, tv_bytes *out) {
    const size_t length = strspn(text, DIGITS);
    if (text[length] || length % 2)
        return false;
    uint8_t *at = tv_bytes_extend(out, length / 2);
    for (size_t i = 0; at && i < length; i += 2)
        *at++ = (uint8_t)(value_of(text[i]) << 4 | value_of(text[i + 1]));
    return true;
}
