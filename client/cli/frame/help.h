/* The command tables, written out for people, for man and for bash. Lists end with NULL. */
#pragma once

#include "client/cli/frame/command.h"

#define CLI_PURPOSE "volatility estimates from market ticks, live or from a file"

void cli_print_overview(const cli_command *const *commands);
void cli_print_help(const cli_command *command);
void cli_print_manual(const cli_command *const *commands);
void cli_print_completion(const cli_command *const *commands);
