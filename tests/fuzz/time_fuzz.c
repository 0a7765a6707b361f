/* Times and numbers: a time reads back from both of its spellings, and a number is strtod's. */
#include "proto/times.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

static void assert_reads_back(size_t (*format)(char *, int64_t), int64_t time_ns) {
    char text[TV_NUMBER_SIZE];
    int64_t again = 0;
    const bool parsed = tv_time_parse(text, format(text, time_ns), TV_UNIT_AUTO, &again);
    assert(parsed && again == time_ns);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = (const char *)data;
    for (tv_time_unit unit = TV_UNIT_AUTO; unit <= TV_UNIT_NS; unit++) {
        int64_t time_ns;
        if (tv_time_parse(text, size, unit, &time_ns)) {
            assert_reads_back(tv_format_time, time_ns);
            assert_reads_back(tv_format_rfc3339, time_ns);
        }
    }
    double value;
    char *terminated = strndup(text, size);
    if (terminated && tv_decimal_parse(text, size, &value))
        assert(value == strtod(terminated, NULL));
    free(terminated);
    return 0;
}
