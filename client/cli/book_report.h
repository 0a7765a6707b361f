/* A book's answer as the morning report: in words and tables, or as CSV. */
#pragma once

#include "client/cli/panel_words.h"

cli_words_fn cli_put_book_words, cli_put_book_csv;

#define CLI_BOOK_CSV_HEADER "time,row,name,type,group,currency,value,exposure,component,pnl,note\n"
