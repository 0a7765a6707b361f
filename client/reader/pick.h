/* --symbol: it picks one symbol among several, and renames a symbol that is alone. */
#pragma once

#include "client/reader/record/context.h"

typedef enum { TV_PICK_ALL, TV_PICK_UNDECIDED, TV_PICK_WANTED, TV_PICK_RENAME } tv_pick_mode;

/* The wanted symbol is the context's `unnamed`, and the first of its symbols. */
typedef struct {
    tv_context *context;
    tv_pick_mode mode;
    bool found, exchange;
} tv_pick;

/* Gives the context the symbol for rows that name none: --symbol, or the file's name. */
bool tv_pick_start(tv_pick *pick, tv_context *context, const char *path, tv_error *error);

/* Decides as soon as the ticks show how. */
void tv_pick_observe(tv_pick *pick, const tv_parsed_row *record);
/* Decides now: a regular file is read through to find out. `ended`: there is no more to see. */
bool tv_pick_decide(tv_pick *pick, bool ended, tv_error *error);

/* TICK, IDLE for one to pass over, or FAILED. */
tv_read_status tv_pick_apply(tv_pick *pick, tv_parsed_row *record, tv_error *error);
/* At the end: fails if the wanted symbol never came, and names those that did. */
bool tv_pick_finish(const tv_pick *pick, tv_error *error);
