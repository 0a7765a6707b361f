/* A DataFrame's columns as CSV, so that the reader judges them as it does a file's. */
#include "client/python/native/binding.h"
#include "client/reader/text/names.h"
#include "proto/base/bytes.h"
#include "proto/times.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

enum { WRITTEN_SIZE = 1 << 18, DATE_LENGTH = sizeof "2024-03-13" - 1, GROUP_DIGITS = 3 };

bool tv_py_is_column_name(const char *title) {
    const tv_heading heading = tv_heading_read(tv_span_of(title));
    return heading.role && heading.exact;
}

/* A further zero keeps 1.234 from looking like a thousand and more. */
static size_t format_real(char *text, double value) {
    if (!isfinite(value))
        return (size_t)(stpcpy(text, isnan(value) ? "" : value > 0 ? "inf" : "-inf") - text);
    size_t length = tv_format_double(text, value);
    if (length > GROUP_DIGITS && text[length - GROUP_DIGITS - 1] == '.' &&
        !memchr(text, 'e', length))
        text[length++] = '0';
    return length;
}

/* Texts come ready for CSV, with any quotation marks that they need. */
static void put_cell(tv_bytes *out, const tv_py_column *column, size_t row) {
    char text[TV_NUMBER_SIZE];
    if (column->type == TV_PY_REAL) {
        tv_put_raw(out, text, format_real(text, ((const double *)column->values)[row]));
        return;
    }
    const int64_t value = ((const int64_t *)column->values)[row];
    if (value == INT64_MIN)
        return;
    switch (column->type) {
    case TV_PY_UTC_TIME:
        tv_put_raw(out, text, tv_format_rfc3339(text, value));
        break;
    case TV_PY_LOCAL_TIME:
        tv_put_raw(out, text, tv_format_rfc3339(text, value) - strlen("Z"));
        break;
    case TV_PY_DATE:
        tv_format_rfc3339(text, value);
        tv_put_raw(out, text, DATE_LENGTH);
        break;
    case TV_PY_TEXT:
        if ((uint64_t)value < column->text_count)
            tv_put_raw(out, column->texts[value], strlen(column->texts[value]));
        break;
    default:
        tv_put_raw(out, text, tv_format_i64(text, value));
    }
}

static int write_all(int descriptor, tv_bytes *out) {
    if (out->failed)
        return ENOMEM;
    for (size_t done = 0; done < out->size;) {
        const ssize_t count = write(descriptor, out->data + done, out->size - done);
        if (count < 0 && errno != EINTR)
            return errno;
        done += count > 0 ? (size_t)count : 0;
    }
    tv_bytes_clear(out);
    return 0;
}

int tv_py_write_rows(int descriptor, const tv_py_column *columns, size_t column_count,
                     size_t first_row, size_t row_count) {
    tv_bytes out = {0};
    int error = 0;
    for (size_t i = 0; i < row_count && !error; i++) {
        for (size_t j = 0; j < column_count; j++) {
            put_cell(&out, &columns[j], first_row + i);
            tv_put_u8(&out, j + 1 < column_count ? ',' : '\n');
        }
        if (out.size >= WRITTEN_SIZE || i + 1 == row_count)
            error = write_all(descriptor, &out);
    }
    tv_bytes_free(&out);
    return error;
}
