/* The results of `compare`, as a table, CSV or JSON Lines. */
#pragma once

#include "daemon/estimator/fit.h"
#include "proto/base/bytes.h"

typedef enum { CLI_SCORES_TEXT, CLI_SCORES_CSV, CLI_SCORES_JSON } cli_scores_format;

typedef struct {
    const char *name;
    const tv_filter_spec *spec; /* NULL for a baseline */
    tv_trial trial;
} cli_score;

/* A row for a baseline, which has a loss and nothing else. */
cli_score cli_baseline_score(const char *name, tv_loss loss);

/* Appends one symbol's rows. `is_first` among the symbols. */
void cli_put_scores(tv_bytes *out, cli_scores_format format, bool is_first, const char *symbol,
                    const tv_contest *contest, const cli_score *scores, size_t count);
