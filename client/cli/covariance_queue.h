/* Panels whose matrices are worked out and spelled on every core, while the next ones are filled.
 * The answers come out in order, and only a few megabytes of them, or one a thread, wait at once.
 *
 * Under a host, each line of JSON lacks the two matrices, which follow it as doubles. */
#pragma once

#include "client/cli/frame/command.h"
#include "client/cli/panel_words.h"
#include "daemon/estimator/risk.h"

typedef struct cli_covariance_queue cli_covariance_queue;

/* `words` is NULL for JSON. NULL when out of memory. */
cli_covariance_queue *cli_covariance_queue_create(cli_words_fn *words, size_t threads);
void cli_covariance_queue_destroy(cli_covariance_queue *queue);

bool cli_covariance_queue_can_repeat(const cli_covariance_queue *queue);
/* Takes the panel, or with NULL repeats the last one's answer. `time_ns` replaces the answer's own,
 * if it is given. Appends such earlier answers as are ready, and passes over those that came too
 * early. After any other failure, no more are given. */
bool cli_covariance_queue_add(cli_covariance_queue *queue, tv_panel *panel, cli_words missing,
                              const int64_t *time_ns, tv_bytes *out, tv_error *error);
/* Appends all the rest. It also fails if the last came too early. */
bool cli_covariance_queue_drain(cli_covariance_queue *queue, tv_bytes *out, tv_error *error);
