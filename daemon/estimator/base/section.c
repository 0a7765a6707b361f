#include "daemon/estimator/base/section.h"

#include <math.h>

/* The bytes that one value of each kind takes, in memory and saved alike. */
static size_t width_of(tv_field_kind kind) {
    switch (kind) {
    case TV_FIELD_REAL:
    case TV_FIELD_REAL_OR_NAN:
    case TV_FIELD_COUNT:
    case TV_FIELD_INT64:
        return sizeof(uint64_t);
    case TV_FIELD_SINGLE:
        return sizeof(float);
    case TV_FIELD_INT16:
        return sizeof(int16_t);
    case TV_FIELD_BYTE:
    case TV_FIELD_FLAG:
    case TV_FIELD_RETIRED:
        break;
    }
    return 1;
}

void tv_field_put(tv_bytes *out, const tv_field *field, const void *state) {
    const void *place = (const char *)state + field->offset;
    const size_t count = field->size / width_of(field->kind);
    switch (field->kind) {
    case TV_FIELD_REAL:
    case TV_FIELD_REAL_OR_NAN:
        for (size_t i = 0; i < count; i++)
            tv_put_f64(out, ((const double *)place)[i]);
        break;
    case TV_FIELD_SINGLE:
        tv_put_f32_array(out, place, count);
        break;
    case TV_FIELD_COUNT:
    case TV_FIELD_INT64:
        for (size_t i = 0; i < count; i++)
            tv_put_u64(out, ((const uint64_t *)place)[i]);
        break;
    case TV_FIELD_INT16:
        for (size_t i = 0; i < count; i++)
            tv_put_u16(out, ((const uint16_t *)place)[i]);
        break;
    case TV_FIELD_BYTE:
    case TV_FIELD_FLAG:
        tv_put_raw(out, place, count);
        break;
    case TV_FIELD_RETIRED:
        break;
    }
}

/* Reads one value into its place, and gives it for the check of its range. */
static double get_value(tv_cursor *in, tv_field_kind kind, void *place) {
    switch (kind) {
    case TV_FIELD_COUNT:
        return (double)(*(uint64_t *)place = tv_get_u64(in));
    case TV_FIELD_INT64:
        *(int64_t *)place = tv_get_i64(in);
        return 0;
    case TV_FIELD_INT16:
        return *(int16_t *)place = (int16_t)tv_get_u16(in);
    case TV_FIELD_BYTE:
        return *(uint8_t *)place = tv_get_u8(in);
    case TV_FIELD_FLAG: {
        const uint8_t value = tv_get_u8(in);
        *(bool *)place = value;
        return value;
    }
    default:
        return *(double *)place = tv_get_f64(in);
    }
}

void tv_field_get(tv_cursor *in, const tv_field *field, void *state) {
    char *place = (char *)state + field->offset;
    const size_t width = width_of(field->kind);
    if (field->kind == TV_FIELD_RETIRED) {
        tv_get_raw(in, field->size);
        return;
    }
    if (field->kind == TV_FIELD_SINGLE) {
        tv_get_f32_array(in, (void *)place, field->size / width, (float)field->low,
                         (float)field->high);
        return;
    }
    for (size_t at = 0; at < field->size; at += width) {
        const double value = get_value(in, field->kind, place + at);
        in->failed |= isnan(value) ? field->kind != TV_FIELD_REAL_OR_NAN
                                   : value < field->low || value > field->high;
    }
}
