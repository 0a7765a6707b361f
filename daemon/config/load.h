/* Makes a configuration from its file and arguments. */
#pragma once

#include "daemon/config/config.h"

/* Each gives NULL on failure, with the place of the fault in the error. One thread at a time. */
const tv_config *tv_config_load(const tv_config_source *source, tv_error *error);
const tv_config *tv_config_reload(const tv_config *running, tv_error *error);
/* The same configuration, with only its files of events and sessions read again. Any thread. */
const tv_config *tv_config_refresh(const tv_config *running, tv_error *error);
/* From the text of a file. Reads no key files. */
const tv_config *tv_config_parse_text(const char *text, size_t size, tv_error *error);
