#include "proto/column.h"

#include "proto/base/json.h"
#include "proto/times.h"

#include <string.h>

static const char *text_of(const tv_column *column, const void *record) {
    if (column->type == TV_COLUMN_NAME)
        return TV_COLUMN_VALUE(const char *, column, record);
    return column->type == TV_COLUMN_CHOICE ? column->words[TV_COLUMN_VALUE(bool, column, record)]
                                            : NULL;
}

/* Writes at most TV_NUMBER_SIZE bytes, and returns their end. */
static char *format_scalar(char *at, const tv_column *column, const void *record) {
    switch (column->type) {
    case TV_COLUMN_NUMBER:
        return at + tv_format_double(at, TV_COLUMN_VALUE(double, column, record));
    case TV_COLUMN_COUNT:
        return at + tv_format_u64(at, TV_COLUMN_VALUE(uint64_t, column, record));
    case TV_COLUMN_TIME:
        return at + tv_format_time(at, TV_COLUMN_VALUE(int64_t, column, record));
    case TV_COLUMN_FLAG:
        return TV_COLUMN_VALUE(bool, column, record) ? stpcpy(at, "true") : stpcpy(at, "false");
    default:
        return at;
    }
}

/* Every estimate that goes out passes through here, so a member is written in one piece: room is
 * taken for the longest, and the rest is given back. */
void tv_column_put_member(tv_bytes *out, const tv_column *column, const void *record) {
    if (!tv_column_is_given(column, record))
        return;
    char *at = (char *)tv_bytes_extend(out, 1 + sizeof column->label + TV_NUMBER_SIZE);
    if (!at)
        return;
    if (at[-1] != '{')
        *at++ = ',';
    memcpy(at, column->label, sizeof column->label);
    at += column->name_length + strlen("\"\":");
    out->size = (size_t)(format_scalar(at, column, record) - (char *)out->data);
    const char *text = text_of(column, record);
    if (text)
        tv_put_json_string(out, text);
}

void tv_column_put_cell(tv_bytes *out, const tv_column *column, const void *record) {
    char *at = (char *)tv_bytes_extend(out, 1 + TV_NUMBER_SIZE);
    if (!at)
        return;
    *at++ = ',';
    const bool given = tv_column_is_given(column, record);
    if (given && column->type == TV_COLUMN_FLAG)
        *at++ = TV_COLUMN_VALUE(bool, column, record) ? '1' : '0';
    else if (given)
        at = format_scalar(at, column, record);
    out->size = (size_t)(at - (char *)out->data);
    const char *text = given ? text_of(column, record) : NULL;
    if (text)
        tv_put_raw(out, text, strlen(text));
}
