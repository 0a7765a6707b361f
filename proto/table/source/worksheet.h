/* A sheet of an .xlsx workbook as tab-separated text, in which line N is row N. Dates are spelled
 * out, and numbers have all their digits, whatever the sheet shows of them. */
#pragma once

#include "proto/table/source/archive.h"

typedef struct tv_worksheet tv_worksheet;

/* The arguments are as for tv_workbook_load. The archive outlives it. NULL on failure. */
tv_worksheet *tv_worksheet_open(tv_archive *archive, const char *wanted, tv_bytes *account,
                                tv_bytes *warning, tv_error *error);
void tv_worksheet_close(tv_worksheet *sheet);

/* Appends at least one byte when it says DATA. Never IDLE. */
tv_flow tv_worksheet_read(tv_worksheet *sheet, tv_bytes *out, tv_error *error);
