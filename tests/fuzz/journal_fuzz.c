/* Rows of the journal: whatever is read can be written, and then reads as the same. */
#include "daemon/store/journal.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void recode(const uint8_t *data, size_t size, tv_bytes *out) {
    tv_row_reader reader = {.in = {data, size, false}};
    tv_row_writer writer = {0};
    for (tv_record record; tv_row_next(&reader, &record);) {
        assert(record.symbol_length && record.symbol_length <= TV_SYMBOL_MAX);
        tv_row_put(&writer, out, &record);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    tv_bytes once = {0}, twice = {0};
    recode(data, size, &once);
    recode(once.data, once.size, &twice);
    assert(once.size == twice.size);
    assert(!once.size || memcmp(once.data, twice.data, once.size) == 0);
    tv_bytes_free(&once);
    tv_bytes_free(&twice);
    return 0;
}
