/* Makes a tick of a row's cells, once the layout and the notation are known. */
#pragma once

#include "client/reader/table/notation.h"

typedef struct {
    tv_context *context;
    tv_layout layout;
    tv_notation notation;
    int last_year;             /* the latest that two digits can mean */
    int64_t count;             /* rows so far, where they stand for days */
    uint64_t unreadable_parts; /* of bars */
    tv_excerpt unreadable_part;
    uint64_t unsigned_prices;
    double bid, ask; /* the latest, where a row holds only the side that changed; or 0 */
} tv_row_parser;

/* Sets the record's time and its stamp. False if the row has no time that can be read. */
bool tv_row_read_time(tv_row_parser *reader, const tv_cells *cells, const tv_series_columns *series,
                      tv_parsed_row *record);

/* The rest of the record: TICK, BAD, MISSING or FAILED. */
tv_read_status tv_row_read_values(tv_row_parser *reader, const tv_cells *cells,
                                  const tv_series_columns *series, tv_parsed_row *record,
                                  tv_error *error);
