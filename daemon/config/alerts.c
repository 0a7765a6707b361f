#include "daemon/config/alerts.h"

#include "proto/base/words.h"

#include <string.h>
#include <strings.h>

#define DOUBTFUL_VOL 5.0 /* 500% a year, which hardly any market reaches */

static bool is_url(const char *text) {
    const char *host = strncasecmp(text, "http://", strlen("http://")) == 0 ||
                               strncasecmp(text, "https://", strlen("https://")) == 0
                           ? strchr(text, '/') + 2
                           : "";
    return *host && *host != '/' && !strpbrk(host, " \t\r\n");
}

static bool check_webhook(tv_config *config, const tv_assignment *each, tv_error *error) {
    tv_options parsed;
    if (!tv_option_parse(tv_option_find(each->name), each->value, &parsed, &config->arena, error))
        return false;
    return !parsed.alert.webhook || is_url(parsed.alert.webhook) ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "%s: alert.webhook must be a URL that begins with http:// or https:// and has "
                   "no spaces, or none",
                   each->place);
}

static bool check_units(tv_config *config, const tv_assignment *each, tv_error *error) {
    double value;
    if (config->warning_count == TV_CONFIG_WARNINGS_MAX || !tv_parse_number(each->value, &value))
        return true;
    const char *text;
    if (strncmp(each->key, "vol_", strlen("vol_")) == 0 && value >= DOUBTFUL_VOL)
        text =
            tv_arena_format(&config->arena,
                            "%s: %s = %g means %g%% a year, unless changes = absolute; for "
                            "%g%%, write %g%% or %g",
                            each->place, each->name, value, 100 * value, value, value, value / 100);
    else if (strcmp(each->key, "percentile_above") == 0 && value < 1)
        text = tv_arena_format(&config->arena,
                               "%s: %s runs from 0 to 100, so %g nearly always holds; for the top "
                               "%g%%, write %g",
                               each->place, each->name, value, 100 * (1 - value), 100 * value);
    else
        return true;
    config->warnings[config->warning_count++] = text;
    return text || TV_FAIL_MEMORY(error);
}

bool tv_check_alerts(tv_config *config, const tv_assignments *list, tv_error *error) {
    for (const tv_assignment *each = list->first; each; each = each->next)
        if (strcmp(each->section, "alert") == 0 &&
            !(strcmp(each->key, "webhook") == 0 ? check_webhook : check_units)(config, each, error))
            return false;
    return true;
}
