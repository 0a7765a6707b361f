/* A market's description, read into rules. docs/markets.md gives the format. */
#pragma once

#include "daemon/estimator/calendar/market.h"

#include "proto/text/span.h"

enum { TV_RULES_MAX = 2000, TV_EXCEPT_MAX = 16 };

/* Local seconds from the midnight that begins a session's date. Shut if it opens as it closes. */
typedef struct {
    int32_t open_s, close_s, break_start_s, break_end_s;
} tv_day_hours;

typedef enum { TV_RULE_HOURS, TV_RULE_HOLIDAY, TV_RULE_OPEN, TV_RULE_CLOSE } tv_rule_effect;
typedef enum { TV_ON_DATES, TV_ON_DAY, TV_ON_WEEKDAY, TV_ON_EASTER, TV_ON_EQUINOX } tv_rule_anchor;

typedef struct {
    tv_rule_effect effect;
    tv_day_hours week[7]; /* for HOURS */
    int32_t time_s;       /* for OPEN and CLOSE */

    tv_rule_anchor anchor;
    int month, day_of_month, weekday;
    int nth;   /* from 0, or -1 for the last */
    int shift; /* days after the anchor */
    /* Sets of weekdays, with Monday the lowest bit: where it applies, and from where it moves. */
    unsigned on, to_next, to_previous;
    int64_t from_day, to_day;
    int except[TV_EXCEPT_MAX], except_count; /* years */
} tv_market_rule;

typedef struct {
    char zone_name[TV_MARKET_ZONE_SIZE];
    int first_year, last_year;
    tv_bytes rules; /* of tv_market_rule, in the order of their lines */
} tv_market_rules;

/* `rules` starts zeroed. Free `rules->rules` either way. */
bool tv_market_rules_parse(tv_span text, tv_market_rules *rules, tv_error *error);
