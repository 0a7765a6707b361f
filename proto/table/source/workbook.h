/* What the sheets of an .xlsx workbook share: their names, the formats and the texts of cells. */
#pragma once

#include "proto/table/source/xml.h"

typedef enum {
    TV_SHOWS_NUMBER,
    TV_SHOWS_PERCENT,
    TV_SHOWS_DATE,
    TV_SHOWS_TIME, /* of day, with a date or without */
} tv_cell_format;

/* Starts zeroed. */
typedef struct {
    const tv_archive_member *sheet; /* the one to read */
    bool from_1904;                 /* days count from then, as on old Macs */
    tv_bytes formats;               /* a tv_cell_format for each style */
    tv_spool strings;
    tv_spool string_ends; /* an int64_t for each */
} tv_workbook;

bool tv_is_workbook(const tv_archive *archive);

/* Chooses the sheet that is `wanted`, by name or number; if that is NULL, the first that is shown
 * and is not far smaller than the largest. Adds to `account` which it was, and to `warning` what
 * is left unread. It must be freed even on failure. */
bool tv_workbook_load(tv_workbook *book, tv_archive *archive, const char *wanted, tv_bytes *account,
                      tv_bytes *warning, tv_error *error);
void tv_workbook_free(tv_workbook *book);

/* Appends a shared string. */
bool tv_workbook_string(const tv_workbook *book, uint64_t number, tv_bytes *out, tv_error *error);
