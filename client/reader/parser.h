/* An input's records in its own order, whether it is a table or JSON. */
#pragma once

#include "client/reader/download/download.h"
#include "client/reader/json/messages.h"
#include "client/reader/table/sheet.h"

typedef struct {
    tv_context *context;
    tv_lines *lines;
    tv_sheet *table;
    tv_messages *messages;
    tv_download download;
    bool downloading;
} tv_parser;

/* From the start of the context's input. It must be closed even on failure. */
bool tv_parser_open(tv_parser *parser, tv_context *context, tv_error *error);
void tv_parser_close(tv_parser *parser);

/* Adds the encoding and the packing to an account, and warns of what in that is left unread. */
void tv_parser_describe_input(const tv_parser *parser, tv_bytes *account);

tv_read_status tv_parser_next(tv_parser *parser, tv_parsed_row *record, int timeout_ms,
                              tv_error *error);
