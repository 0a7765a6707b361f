/* Configuration files: each is refused with a reason, or gives settings that read back. */
#include "daemon/config/load.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void assert_reads_back(const tv_settings *settings) {
    const tv_settings *again = tv_settings_from_text(tv_settings_text(settings), NULL);
    assert(again && strcmp(tv_settings_text(again), tv_settings_text(settings)) == 0);
    tv_settings_release(again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    tv_error error = {0};
    const tv_config *config = tv_config_parse_text((const char *)data, size, &error);
    assert(config || error.message[0]);
    if (config) {
        assert_reads_back(tv_config_settings(config, "BTCUSD"));
        assert_reads_back(tv_config_settings(config, "A"));
    }
    tv_config_release(config);
    return 0;
}
