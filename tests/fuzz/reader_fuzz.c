/* The file reader: any file gives valid ticks or a reason, and comes to an end. */
#include "tests/fuzz/reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    /* The others settle what the reader would stop to ask, so that it gets further. */
    static const tv_reader_options choices[] = {
        {0},
        {.timezone = "America/New_York", .date_order = "dmy", .price_column = "2"},
        {.where = "2=1", .symbol_column = "3,4", .table = "a"}};
    read_bytes(data, size, &choices[size % 3]);
    return 0;
}
