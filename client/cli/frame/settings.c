#include "client/cli/frame/settings.h"

#include "client/cli/frame/report.h"
#include "daemon/estimator/settings.h"

#include <stdio.h>
#include <string.h>

int cli_settings_apply(tv_settings *settings, cli_words assignments) {
    static const char section[] = "instrument.";
    tv_error bad_level;
    if (!tv_cpu_check(&bad_level))
        return cli_misuse("%s", bad_level.message);
    for (size_t i = 0; i < assignments.count; i++) {
        const char *word = assignments.items[i];
        if (strncmp(word, section, strlen(section)) == 0)
            word += strlen(section);
        const char *equals = strchr(word, '=');
        if (!equals)
            return cli_misuse("--set takes KEY=VALUE, such as model=baili, not \"%s\"", word);
        char key[128];
        snprintf(key, sizeof key, "%.*s", (int)(equals - word), word);
        tv_error error;
        if (!tv_settings_set(settings, key, equals + 1, &error))
            return cli_misuse("--set %s: %s", word, error.message);
    }
    return CLI_SUCCESS;
}

int cli_settings_make(cli_words assignments, const tv_settings **settings) {
    *settings = NULL;
    tv_settings *made = tv_settings_create();
    if (!made)
        return cli_fail("out of memory");
    tv_error error;
    int status = cli_settings_apply(made, assignments);
    if (!status && !tv_settings_seal(made, &error))
        status = cli_misuse("%s", error.message);
    if (status)
        tv_settings_release(made);
    else
        *settings = made;
    return status;
}
