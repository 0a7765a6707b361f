/* The lists in one JSON value. A list is an array, or an object whose keys are dates or row
 * numbers. No interface is known here, only shapes. */
#pragma once

#include "client/reader/download/tokens.h"
#include "proto/tick.h"

typedef struct {
    int64_t offset;
    uint64_t count;
    size_t width;      /* of its first element */
    tv_token elements; /* WORD for any scalars */
    bool dated;        /* its elements have times, or are times */
    bool dated_keys;
    size_t owner; /* the same for the lists that lie side by side with one that is dated */
    char key[TV_EXCERPT_SIZE], symbol[TV_SYMBOL_MAX + 2];
    size_t near_from, near_to; /* the lists of its owner that could be its columns or their names */
} tv_list;

/* Starts zeroed, and reuses its memory. */
typedef struct {
    tv_bytes lists; /* of tv_list */
    size_t owners;
    bool is_priced_row; /* the value itself has a time and a price among its members */
    tv_excerpt zone;    /* that it says its times are in, or empty */
    size_t first_names; /* the first list of names, or the count of lists */
} tv_survey;

bool tv_list_is_of_names(const tv_list *list);

/* Reads one value. The walk's state tells of any fault, and the lists before that are kept. */
void tv_survey_value(tv_survey *survey, tv_walk *walk);

static inline tv_list *tv_survey_lists(const tv_survey *survey, size_t *count) {
    *count = survey->lists.size / sizeof(tv_list);
    return (tv_list *)survey->lists.data;
}
