/* For the fuzzers of the file reader. */
#pragma once

#include "client/reader/reader.h"
#include "proto/symbol.h"
#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static inline tv_read_status read_next(tv_reader *reader) {
    tv_error error = {0};
    tv_row row;
    const tv_read_status status = tv_reader_next(reader, &row, -1, &error);
    if (status == TV_READ_TICK)
        assert(!tv_symbol_fault(row.symbol, strlen(row.symbol)) && row.tick.time_ns % 1000 == 0);
    assert(status != TV_READ_BAD || (row.problem && *row.problem));
    assert(status != TV_READ_FAILED || error.message[0]);
    while (tv_reader_remark(reader))
        continue;
    return status;
}

static inline void read_all(const char *path, const tv_reader_options *options) {
    tv_error error = {0};
    tv_reader *reader = tv_reader_open(path, options, &error);
    assert(reader);
    while (read_next(reader) < TV_READ_END)
        continue;
    tv_reader_close(reader);
}

static inline void read_bytes(const void *data, size_t size, const tv_reader_options *options) {
    const int file = memfd_create("input", 0);
    const ssize_t written = write(file, data, size);
    assert(written == (ssize_t)size);
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    read_all(path, options);
    close(file);
}
