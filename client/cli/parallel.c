#include "client/cli/parallel.h"

#include "client/cli/frame/report.h"

#include <sched.h>
#include <stdlib.h>

int cli_count_threads(size_t *count) {
    const char *given = getenv("TICKVOL_THREADS");
    cpu_set_t cores;
    long wanted = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    char *end = NULL;
    if (given && *given)
        wanted = strtol(given, &end, 10);
    *count = wanted < 1 ? 1 : wanted > CLI_THREADS_MAX ? CLI_THREADS_MAX : (size_t)wanted;
    return end && (*end || wanted < 1)
               ? cli_fail("TICKVOL_THREADS is \"%s\": set it to a count from 1, or unset it to use "
                          "every core",
                          given)
               : CLI_SUCCESS;
}

static void take_items(cli_parallel *parallel, size_t thread) {
    for (size_t item; (item = parallel->next_item++) < parallel->count;)
        parallel->work(parallel->context, item, thread);
}

static void *help(void *context) {
    cli_parallel *parallel = context;
    uselocale(parallel->locale);
    take_items(parallel, ++parallel->next_thread);
    return NULL;
}

void cli_parallel_start(cli_parallel *parallel, size_t threads, size_t count, cli_item_fn *work,
                        void *context) {
    *parallel = (cli_parallel){work, context, count, .locale = uselocale((locale_t)0)};
    while (parallel->started + 1 < threads && parallel->started < count &&
           pthread_create(&parallel->threads[parallel->started], NULL, help, parallel) == 0)
        parallel->started++;
}

void cli_parallel_finish(cli_parallel *parallel) {
    take_items(parallel, 0);
    while (parallel->started)
        pthread_join(parallel->threads[--parallel->started], NULL);
}

void cli_parallel_run(size_t threads, size_t count, cli_item_fn *work, void *context) {
    cli_parallel parallel;
    cli_parallel_start(&parallel, threads < count ? threads : count, count, work, context);
    cli_parallel_finish(&parallel);
}
