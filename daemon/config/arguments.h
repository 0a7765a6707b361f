/* tickvold's flags. Parsing, --help and the manual page all come from this table. */
#pragma once

#include "proto/base/flags.h"

typedef struct {
    const char *config;
    cli_words settings;
    bool check_config, import, sample_config, list_keys, help, version;
} tv_arguments;

extern const cli_syntax tv_daemon_syntax; /* fills a tv_arguments */

/* As the help shows it: "-c, --config FILE". */
typedef struct {
    char text[64];
} tv_flag_label;
tv_flag_label tv_daemon_flag_label(const cli_flag *flag);
