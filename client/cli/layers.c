#include "client/cli/layers.h"

#include "client/cli/frame/report.h"
#include "client/cli/frame/settings.h"

#include <string.h>

const char *cli_setting_word(const char *word) {
    static const char section[] = "instrument.";
    return strncmp(word, section, strlen(section)) == 0 ? word + strlen(section) : word;
}

const char *cli_setting_given(cli_words words, const char *key) {
    for (size_t i = words.count; i-- > 0;) {
        const char *word = cli_setting_word(words.items[i]);
        if (strncmp(word, key, strlen(key)) == 0 && word[strlen(key)] == '=')
            return word + strlen(key) + 1;
    }
    return NULL;
}

int cli_settings_layered(const cli_words *lists, size_t count, const tv_events *events,
                         const tv_settings **settings, tv_error *refusal) {
    *settings = NULL;
    tv_settings *made = tv_settings_create();
    int status = made ? CLI_SUCCESS : cli_fail("out of memory");
    for (size_t i = 0; i < count && !status; i++)
        status = cli_settings_apply(made, lists[i]);
    if (!status)
        tv_settings_set_events(made, events);
    if (!status && tv_settings_seal(made, refusal))
        *settings = made;
    else
        tv_settings_release(made);
    return status;
}
