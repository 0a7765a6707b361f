/* JSON downloads: any text that begins as one gives valid ticks or a reason. */
#include "tests/fuzz/reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const tv_reader_options choices[] = {{0}, {.table = "data", .wide = true}};
    if (!size || (data[0] != '{' && data[0] != '['))
        return -1;
    read_bytes(data, size, &choices[size % 2]);
    return 0;
}
