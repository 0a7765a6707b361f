#include "client/cli/interrupt.h"

#include "client/cli/frame/host.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t caught;

static void note(int number) {
    (void)number;
    caught = 1;
}

void cli_catch_interrupts(void) {
    if (cli_get_host())
        return;
    /* Polls are interrupted all the same; SA_RESTART keeps a write from being cut short. */
    const struct sigaction action = {.sa_handler = note,
                                     .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

bool cli_interrupted(void) {
    const cli_host *host = cli_get_host();
    return host ? host->interrupted : caught;
}
