#include "client/cli/frame/host.h"

static _Thread_local cli_host *current;

cli_host *cli_get_host(void) {
    return current;
}

void cli_set_host(cli_host *host) {
    current = host;
}
