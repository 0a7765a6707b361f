#include "proto/table/held_lines.h"

#include <string.h>
#include <sys/stat.h>

typedef struct {
    size_t offset, size;
    uint64_t number;
} line_place;

static bool gather(tv_held_lines *held, tv_lines *lines, tv_held_limits limits, tv_error *error) {
    tv_line line;
    for (tv_flow flow; (flow = tv_lines_next(lines, &line, -1, error)) != TV_FLOW_END;) {
        if (flow == TV_FLOW_FAILED)
            return false;
        if (flow == TV_FLOW_IDLE)
            return TV_FAIL(error, TV_ERR_IO, "reading it was interrupted");
        if (line.number > limits.lines || held->text.size + line.text.size > limits.megabytes << 20)
            return TV_FAIL(error, TV_ERR_LIMIT, "%s has at most %zu lines and %zu MB", limits.what,
                           limits.lines, limits.megabytes);
        tv_span trimmed = tv_span_trim(line.text);
        /* Some brokers' symbols begin with #, so only a # by itself starts a comment. */
        if (trimmed.size == 0 || tv_span_equal(trimmed, tv_span_of("#")) ||
            tv_span_take_prefix(&trimmed, "# "))
            continue;
        tv_put_raw(&held->places, &(line_place){held->text.size, line.text.size, line.number},
                   sizeof(line_place));
        tv_put_raw(&held->text, line.text.at, line.text.size);
        held->count++;
    }
    held->encoding = tv_lines_encoding(lines);
    return (!held->text.failed && !held->places.failed) || TV_FAIL_MEMORY(error);
}

bool tv_held_lines_read(tv_held_lines *held, const tv_input *input, tv_held_limits limits,
                        tv_error *error) {
    tv_lines *lines = tv_lines_create(input, NULL, error);
    const bool ok = lines && gather(held, lines, limits, error);
    tv_lines_destroy(lines);
    return ok;
}

bool tv_held_lines_load(tv_held_lines *held, const char *path, bool regular_only,
                        tv_held_limits limits, tv_error *error) {
    struct stat status;
    if (regular_only && stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return TV_FAIL(error, TV_ERR_INVALID, "it is not a regular file");
    tv_input input;
    if (!tv_input_open(&input, strcmp(path, "-") == 0 ? 0 : -1, path, error))
        return false;
    const bool ok = tv_held_lines_read(held, &input, limits, error);
    tv_input_close(&input);
    return ok;
}

void tv_held_lines_free(tv_held_lines *held) {
    tv_bytes_free(&held->text);
    tv_bytes_free(&held->places);
}

tv_line tv_held_line(const tv_held_lines *held, size_t index) {
    const line_place *place = (const line_place *)held->places.data + index;
    return (tv_line){{(const char *)held->text.data + place->offset, place->size}, place->number};
}
