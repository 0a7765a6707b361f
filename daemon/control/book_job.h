/* A panel job about a book: it reads the positions and the record, gathers the symbols that they
 * need, and gives the answer that the risk command and a named portfolio's message share. */
#pragma once

#include "daemon/control/panel_job.h"
#include "daemon/control/portfolio_record.h"
#include "proto/table/positions/file.h"

/* Starts zeroed. */
typedef struct {
    tv_panel_job panel; /* the caller fills in its core, spec, ask, compute and done */
    tv_book *book;      /* NULL if the request could not be read */

    /* Of a named portfolio. */
    char *path, *add_path;
    char remark[sizeof((tv_positions_file *)0)->remark];
    double limit;
    tv_stored_record stored;
    tv_book_record *record; /* NULL if `record_error` says why not, or it does not apply */
    tv_error record_error;

    /* Private. */
    json_t *members;
    tv_book_request request;
    bool other_horizon, other_money; /* than the record's and the limit's */
} tv_book_job;

/* `name` is a portfolio's, or NULL. `members` are a request's, or NULL, and replace its keys. */
bool tv_book_job_prepare(tv_book_job *job, const char *name, json_t *members, tv_error *error);
void tv_book_job_free(tv_book_job *job);

/* These are for `compute`. The first gives a checksum of all that the answer is made from. */
bool tv_book_job_sum(tv_book_job *job, uint32_t *sum);
bool tv_book_job_assess(tv_book_job *job); /* or sets the panel job's error */

/* The members of the answer, or after an error those that can still be given. */
void tv_put_book_job(tv_bytes *out, const tv_book_job *job);
