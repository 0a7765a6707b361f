#include "daemon/config/arguments.h"

#include <stdio.h>
#include <string.h>

#define AT(member) offsetof(tv_arguments, member)

static const cli_flag flags[] = {
    {"config", "FILE", CLI_PATH, AT(config), "read this INI file", NULL},
    {"set", "SECTION.KEY=VALUE", CLI_LIST, AT(settings), "override a key; may be repeated", NULL},
    {"check-config", NULL, CLI_SWITCH, AT(check_config), "check the configuration, and exit", NULL},
    {"import", NULL, CLI_SWITCH, AT(import), "send the store's symbols to the cluster, and exit",
     NULL},
    {"sample-config", NULL, CLI_SWITCH, AT(sample_config),
     "print a file with every key at its default", NULL},
    {"list-keys", NULL, CLI_SWITCH, AT(list_keys), "print the daemon's keys as a Markdown table",
     NULL},
    {"help", NULL, CLI_SWITCH, AT(help), "print this help", NULL},
    {"version", NULL, CLI_SWITCH, AT(version), "print the version", NULL},
    {0},
};

static const cli_flag_group groups[CLI_GROUPS_MAX] = {{"Options", flags, 0}};

const cli_syntax tv_daemon_syntax = {groups, .letters = "csh", .abbreviations = true};

tv_flag_label tv_daemon_flag_label(const cli_flag *flag) {
    const cli_flag *first = flags;
    while (first->name[0] != flag->name[0])
        first++;
    tv_flag_label label;
    const int used = first == flag && strchr(tv_daemon_syntax.letters, flag->name[0])
                         ? sprintf(label.text, "-%c, ", flag->name[0])
                         : 0;
    snprintf(label.text + used, sizeof label.text - (size_t)used, "--%s%s%s", flag->name,
             flag->value_name ? " " : "", flag->value_name ? flag->value_name : "");
    return label;
}
