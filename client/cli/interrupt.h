/* SIGINT and SIGTERM, for commands that have something to finish before they end. */
#pragma once

#include <stdbool.h>

/* The first such signal then only interrupts a wait; a second one kills, as usual. */
void cli_catch_interrupts(void);
bool cli_interrupted(void);
