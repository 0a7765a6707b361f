/* Independent pieces of offline work, shared out among the cores. */
#pragma once

#include <locale.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

enum { CLI_THREADS_MAX = 64 };

/* How many threads may work at once: $TICKVOL_THREADS, or one for each core that this process may
 * use. Returns the exit status. */
int cli_count_threads(size_t *count);

/* `thread` is below the count of threads, and no two that run at once have the same. Only thread 0,
 * which is the command's own, may report. */
typedef void cli_item_fn(void *context, size_t item, size_t thread);

typedef struct {
    cli_item_fn *work;
    void *context;
    size_t count, started;
    atomic_size_t next_item, next_thread;
    locale_t locale;
    pthread_t threads[CLI_THREADS_MAX - 1];
} cli_parallel;

/* The calling thread counts as one of `threads`: it is free until it calls finish, and then takes
 * its share of the items that are left, or all of them if no thread could be started. */
void cli_parallel_start(cli_parallel *parallel, size_t threads, size_t count, cli_item_fn *work,
                        void *context);
/* May be called again, or on one that is zeroed. */
void cli_parallel_finish(cli_parallel *parallel);

/* For a caller with nothing else to do. A lone item runs on thread 0. */
void cli_parallel_run(size_t threads, size_t count, cli_item_fn *work, void *context);
