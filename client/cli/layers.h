/* Settings made from several lists of KEY=VALUE words, for the commands that try more than one. */
#pragma once

#include "client/cli/frame/command.h"
#include "daemon/estimator/settings.h"

/* The value that the last of these words to name `key` gives it, or NULL. */
const char *cli_setting_given(cli_words words, const char *key);
/* The word without any "instrument." in front. */
const char *cli_setting_word(const char *word);

/* Applies the lists in turn, so that later ones win, and seals the result for the caller to
 * release. Returns the exit status, having reported a bad word. A combination that makes no sense
 * is not reported: the status is then success, `*settings` is NULL and `refusal` says why. */
int cli_settings_layered(const cli_words *lists, size_t count, const tv_events *events,
                         const tv_settings **settings, tv_error *refusal);
