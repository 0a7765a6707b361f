#include "proto/json_tree.h"

#include "proto/base/decimal.h"

static void put_object(tv_bytes *out, json_t *object) {
    const char *name;
    json_t *member;
    tv_put_u8(out, '{');
    json_object_foreach(object, name, member) {
        tv_member_name(out, NULL);
        tv_put_json_string(out, name);
        tv_put_u8(out, ':');
        tv_put_json_tree(out, member);
    }
    tv_put_u8(out, '}');
}

static void put_array(tv_bytes *out, json_t *array) {
    tv_put_u8(out, '[');
    for (size_t i = 0; i < json_array_size(array); i++) {
        tv_member_name(out, NULL);
        tv_put_json_tree(out, json_array_get(array, i));
    }
    tv_put_u8(out, ']');
}

void tv_put_json_tree(tv_bytes *out, json_t *value) {
    char number[TV_NUMBER_SIZE];
    if (json_is_object(value))
        put_object(out, value);
    else if (json_is_array(value))
        put_array(out, value);
    else if (json_is_string(value))
        tv_put_json_string(out, json_string_value(value));
    else if (json_is_integer(value))
        tv_put_raw(out, number, tv_format_i64(number, json_integer_value(value)));
    else if (json_is_real(value))
        tv_put_json_double(out, json_real_value(value));
    else if (json_is_true(value))
        TV_PUT_LITERAL(out, "true");
    else if (json_is_false(value))
        TV_PUT_LITERAL(out, "false");
    else
        TV_PUT_LITERAL(out, "null");
}
