/* Walks over JSON in a spool, in constant memory, and gives numbers as they were spelled. jansson
 * can do neither. It also takes what scripts write: NaN, None, single quotes and a last comma. */
#pragma once

#include "proto/table/source/spool.h"
#include "proto/text/span.h"

typedef enum {
    TV_TOKEN_TEXT,
    TV_TOKEN_WORD, /* a number, or any other bare word */
    TV_TOKEN_ARRAY,
    TV_TOKEN_OBJECT,
    TV_TOKEN_NONE, /* the end of the text, or a fault */
} tv_token;

typedef enum { TV_WALK_GOOD, TV_WALK_CUT, TV_WALK_INVALID, TV_WALK_FAILED } tv_walk_state;

enum { TV_TOKEN_MAX = 200, TV_WALK_DEPTH_MAX = 32 }; /* a longer token is cut off */

typedef struct {
    char text[TV_TOKEN_MAX + 1];
    size_t size;
} tv_word;

typedef struct {
    const tv_spool *spool;
    tv_error *error;     /* is set when the state becomes FAILED */
    tv_walk_state state; /* once it is not GOOD, nothing more is given */
    tv_word word;        /* of the latest scalar */
    int64_t start;       /* of the buffer, in the spool */
    size_t at, size, depth;
    bool opened;    /* the last thing read was a bracket */
    uint64_t lines; /* line feeds passed */
    char buffer[4096];
} tv_walk;

void tv_walk_start(tv_walk *walk, const tv_spool *spool, int64_t offset, tv_error *error);
int64_t tv_walk_offset(tv_walk *walk); /* of what comes next, past white space */
bool tv_walk_has_ended(tv_walk *walk);

/* Reads a scalar, or the bracket that opens an array or an object. */
tv_token tv_walk_value(tv_walk *walk);
/* Within that: moves to the next value, past its key if it has one. False after the last. */
bool tv_walk_next(tv_walk *walk, tv_token container, tv_word *key);
/* Passes the rest of a value that began with `token`. */
void tv_walk_skip(tv_walk *walk, tv_token token);

static inline tv_span tv_word_span(const tv_word *word) {
    return (tv_span){word->text, word->size};
}
