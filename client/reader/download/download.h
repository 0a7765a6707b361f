/* Tells a JSON download from a feed of messages, and rewrites a download as a table. */
#pragma once

#include "client/reader/download/survey.h"
#include "client/reader/record/context.h"
#include "proto/json_scan.h"

typedef enum {
    TV_JSON_UNDECIDED,
    TV_JSON_MESSAGES,
    TV_JSON_TABLE,
    TV_JSON_LONG_ARRAY
} tv_json_kind;

/* Starts zeroed. */
typedef struct {
    tv_spool text; /* all that has been taken from the lines */
    tv_json_kind kind;
    tv_survey survey;      /* of the first value */
    const tv_list *chosen; /* NULL if each value is a row */
    /* The search for the first value's end. */
    tv_brackets brackets;
    int64_t judged_size;
    bool closed, ended, said_waiting;
} tv_download;

/* For lines whose unread text begins with a bracket. DATA once the kind is decided: the text of
 * MESSAGES is then back in the lines, and any other is in the context's `rewritten`. */
tv_flow tv_download_read(tv_download *download, tv_context *context, tv_lines *lines,
                         int timeout_ms, tv_error *error);
void tv_download_free(tv_download *download);
