#include "daemon/estimator/risk/settings.h"

#include "daemon/estimator/risk/tails.h"
#include "proto/base/words.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LEVEL_MIN 0.75
#define LEVEL_MAX 0.9999
#define LEVEL_STEPS 1e9 /* a level is rounded to these, so that 1 - 0.99 is 0.01 */

enum { WORD_SIZE = 40 };

/* Moves `*text` past the next word. False at the end. */
static bool next_word(const char **text, char word[WORD_SIZE]) {
    *text += strspn(*text, " ,");
    const size_t length = strcspn(*text, " ,");
    snprintf(word, WORD_SIZE, "%.*s", (int)length, *text);
    *text += length;
    return length > 0;
}

bool tv_risk_settings_read_horizons(tv_risk_settings *settings, const char *text, tv_error *error) {
    size_t count = 0;
    for (char word[WORD_SIZE]; next_word(&text, word); count++) {
        if (count == TV_RISK_HORIZONS_MAX)
            return TV_FAIL(error, TV_ERR_LIMIT, "risk_horizons has over %d values: give fewer",
                           TV_RISK_HORIZONS_MAX);
        tv_error cause;
        if (!tv_risk_horizon_parse(word, &settings->horizons[count], &cause))
            return TV_FAIL(error, TV_ERR_INVALID, "risk_horizons: %s", cause.message);
        if (settings->horizons[count].is_date)
            return TV_FAIL(error, TV_ERR_INVALID,
                           "risk_horizons cannot have the date %s, which will pass: give it to "
                           "tickvol risk --horizon",
                           word);
        for (size_t i = 0; i < count; i++)
            if (tv_risk_horizon_equals(&settings->horizons[i], &settings->horizons[count]))
                return TV_FAIL(error, TV_ERR_INVALID, "risk_horizons has %s twice: remove one",
                               word);
    }
    settings->horizon_count = count;
    return count > 0 || TV_FAIL(error, TV_ERR_INVALID,
                                "risk_horizons is empty: give a list such as 1h, 1d, 10d");
}

static bool read_level(char word[WORD_SIZE], double *level) {
    char *last = word + strlen(word) - 1;
    const bool is_percent = *last == '%';
    if (is_percent)
        *last = '\0';
    const bool is_number = tv_parse_number(word, level);
    if (is_percent)
        *last = '%';
    *level = round(*level / (is_percent ? 100 : 1) * LEVEL_STEPS) / LEVEL_STEPS;
    return is_number && *level >= LEVEL_MIN && *level <= LEVEL_MAX;
}

static int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

bool tv_risk_settings_read_levels(tv_risk_settings *settings, const char *text, tv_error *error) {
    tv_risk_points points = {0};
    for (char word[WORD_SIZE]; next_word(&text, word);) {
        double level;
        if (points.count == TV_RISK_TAILS_MAX)
            return TV_FAIL(error, TV_ERR_LIMIT, "risk_levels has over %d values: give fewer",
                           TV_RISK_LEVELS_MAX);
        if (!read_level(word, &level))
            return TV_FAIL(
                error, TV_ERR_INVALID,
                "risk_levels cannot have \"%s\": give levels from %g to %g, such as 0.99 "
                "or 99%%, each of which gives a point in both tails",
                word, LEVEL_MIN, LEVEL_MAX);
        for (size_t i = 0; i < points.count; i++)
            if (points.p[i] == level)
                return TV_FAIL(error, TV_ERR_INVALID, "risk_levels has %s twice: remove one", word);
        points.p[points.count++] = level;
        points.p[points.count++] = round((1 - level) * LEVEL_STEPS) / LEVEL_STEPS;
    }
    qsort(points.p, points.count, sizeof points.p[0], compare_doubles);
    for (size_t i = 0; i < points.count; i++)
        points.normal[i] = tv_normal_quantile(points.p[i]);
    settings->points = points;
    return points.count > 0 ||
           TV_FAIL(error, TV_ERR_INVALID, "risk_levels is empty: give a list such as 0.95, 0.99");
}

tv_risk_settings tv_risk_settings_default(void) {
    tv_risk_settings settings = {0};
    tv_risk_settings_read_horizons(&settings, TV_RISK_HORIZONS_DEFAULT, NULL);
    tv_risk_settings_read_levels(&settings, TV_RISK_LEVELS_DEFAULT, NULL);
    return settings;
}

bool tv_risk_points_equal(const tv_risk_points *a, const tv_risk_points *b) {
    size_t i = 0;
    while (i < a->count && a->p[i] == b->p[i])
        i++;
    return i == a->count && i == b->count;
}

void tv_risk_settings_write(const tv_risk_settings *settings,
                            char text[TV_RISK_SETTINGS_TEXT_SIZE]) {
    const tv_risk_points *points = &settings->points;
    const char *end = text + TV_RISK_SETTINGS_TEXT_SIZE;
    char *at = text;
    for (size_t i = 0; i < settings->horizon_count; i++)
        at += snprintf(at, (size_t)(end - at), "%s%s",
                       i ? "," : "risk_horizons=", settings->horizons[i].text);
    for (size_t i = points->count / 2; i < points->count; i++)
        at += snprintf(at, (size_t)(end - at), "%s%.9g",
                       2 * i > points->count ? "," : "\nrisk_levels=", points->p[i]);
    snprintf(at, (size_t)(end - at), "\n");
    if (strcmp(text, TV_RISK_SETTINGS_WHEN_ABSENT) == 0)
        *text = '\0';
}
