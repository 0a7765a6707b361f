/* The settings `risk_horizons` and `risk_levels`. */
#pragma once

#include "proto/risk.h"

#define TV_RISK_HORIZONS_DEFAULT "1d, 10d"
#define TV_RISK_LEVELS_DEFAULT "0.95, 0.99"
/* What saved settings mean if they lack these keys. It never changes. */
#define TV_RISK_SETTINGS_WHEN_ABSENT "risk_horizons=1d,10d\nrisk_levels=0.95,0.99\n"

/* The points that are asked for, rising, with those of a standard normal. */
typedef struct {
    size_t count;
    double p[TV_RISK_TAILS_MAX], normal[TV_RISK_TAILS_MAX];
} tv_risk_points;

typedef struct {
    size_t horizon_count;
    tv_risk_horizon horizons[TV_RISK_HORIZONS_MAX];
    tv_risk_points points;
} tv_risk_settings;

tv_risk_settings tv_risk_settings_default(void);

/* Each takes a list, separated by commas or spaces. A level is written 0.99 or 99%. */
bool tv_risk_settings_read_horizons(tv_risk_settings *settings, const char *text, tv_error *error);
bool tv_risk_settings_read_levels(tv_risk_settings *settings, const char *text, tv_error *error);

/* Writes both as "key=value\n" lines, or nothing if they are TV_RISK_SETTINGS_WHEN_ABSENT. The
 * symbols of an older store then still share their settings. */
enum { TV_RISK_SETTINGS_TEXT_SIZE = 256 };
void tv_risk_settings_write(const tv_risk_settings *settings,
                            char text[TV_RISK_SETTINGS_TEXT_SIZE]);

bool tv_risk_points_equal(const tv_risk_points *a, const tv_risk_points *b);
