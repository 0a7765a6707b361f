/* What the user says about an input: as typed, and as checked. */
#pragma once

#include "proto/base/error.h"
#include "proto/text/date.h"
#include "proto/text/zone.h"
#include "proto/times.h"

/* Zeroed, everything is worked out. The texts are as on the command line. */
typedef struct {
    const char *symbol;   /* names a lone series; picks one among several */
    const char *timezone; /* of times that carry no zone */
    const char *encoding, *delimiter, *decimal;
    const char *date_order, *time_unit, *return_unit;
    const char *order;
    const char *header_line;
    const char *map;      /* where a JSON feed keeps each field */
    const char *exchange; /* a known one's name, or the path of a description */
    /* Columns, by name or by number from 1. */
    const char *date_column, *time_column, *symbol_column;
    const char *price_column, *bid_column, *ask_column, *return_column;
    const char *open_column, *high_column, *low_column, *volume_column; /* or "none" */
    const char *bars;                                                   /* yes or no */
    const char *where; /* COLUMN=VALUE: only those rows */
    const char *table; /* a sheet, a member of an archive, or a list in a JSON document */
    bool wide;         /* each candidate price column is a symbol */
    bool keep_repeats; /* take daily bars that look filled in */
    bool as_recorded;  /* leave a trade behind the quote that overtook it, and a bar of no volume */
    bool live;         /* JSON messages from a link, which may bring some twice */
} tv_reader_options;

typedef enum {
    TV_RETURN_UNSAID,
    TV_RETURN_LOG,
    TV_RETURN_PERCENT, /* 100 times the logarithm */
    TV_RETURN_SIMPLE,
    TV_RETURN_SIMPLE_PERCENT,
} tv_return_unit;

typedef enum { TV_DIRECTION_UNKNOWN, TV_OLDEST_FIRST, TV_NEWEST_FIRST } tv_direction;

typedef enum { TV_BARS_UNSAID, TV_BARS_YES, TV_BARS_NO } tv_bars_choice;

/* Zero stands for "not said", except where noted. */
typedef struct {
    tv_reader_options text;
    const tv_zone *zone;
    char delimiter, decimal;
    tv_date_order date_order;
    tv_time_unit time_unit;
    bool excel_days;
    tv_return_unit return_unit;
    tv_direction direction;
    tv_bars_choice bars;
    int64_t header_line; /* 0: there is no header; negative: not said */
} tv_choices;

bool tv_choices_parse(tv_choices *choices, const tv_reader_options *options, tv_error *error);

/* Not finite for a simple return of -100% or worse. */
double tv_log_return(double value, tv_return_unit unit);
