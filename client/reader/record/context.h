/* What the stages of one reader share. */
#pragma once

#include "client/reader/record/options.h"
#include "client/reader/record/record.h"
#include "client/reader/record/symbols.h"
#include "proto/base/format.h"
#include "proto/table/lines.h"

/* How long a pipe must be quiet before what has come so far is taken to be all for now. */
enum { TV_GRACE_MS = 100 };

/* Why the latest row was bad. */
typedef struct {
    const char *problem; /* static */
    tv_excerpt excerpt;
} tv_fault;

typedef struct {
    tv_choices choices;
    tv_input input;
    tv_symbols symbols;
    uint32_t unnamed; /* the symbol of rows that name none */
    tv_fault fault;
    tv_bytes layout; /* the parser's account of the input, not terminated */
    tv_bytes unused; /* its clause on the columns that are not used, until it is added */
    /* Of a JSON download, which stands in for the input once it has been rewritten. */
    tv_spool rewritten;
    tv_bytes origin;      /* what it was, to be added to that account */
    uint64_t lines_added; /* above its first row */
    tv_excerpt zone;      /* that it says its times are in, or empty */
    char symbol_column[TV_NUMBER_SIZE];
    bool tabulated;    /* and not only split into lines */
    bool table_chosen; /* --table has been used */
    tv_bytes remarks;  /* terminated sentences, end to end */
} tv_context;

/* Notes the fault, and returns TV_READ_BAD. */
tv_read_status tv_context_refuse(tv_context *context, const char *problem, tv_span text);
/* TICK, or BAD for a name that cannot be a symbol, or FAILED when out of memory. */
tv_read_status tv_context_name(tv_context *context, tv_span name, tv_parsed_row *record,
                               tv_error *error);

/* When out of memory, the remark is lost. */
void tv_remark(tv_context *context, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For any flow but DATA. */
tv_read_status tv_status_of_flow(tv_flow flow);
tv_read_status tv_read_out_of_memory(tv_error *error);
