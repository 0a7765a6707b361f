#include "client/cli/frame/roff.h"

#include "daemon/estimator/settings.h"

#include <stdio.h>

void cli_roff_title(const char *name_and_section, const char *manual) {
    printf(".TH %s \"\" \"tickvol " TV_VERSION "\" \"%s\"\n.nh\n.ad l\n", name_and_section, manual);
}

void cli_roff_text(const char *text, const char *newline) {
    fputs("\\&", stdout); /* so that no line is taken for a request */
    for (; *text; text++) {
        if (*text == '\n')
            printf("%s\\&", newline);
        else if (*text == '-' || *text == '\\' || *text == '\'')
            fputs(*text == '-' ? "\\-" : *text == '\\' ? "\\e" : "\\(aq", stdout);
        else
            putchar(*text);
    }
    putchar('\n');
}

void cli_roff_entry(const char *head, const char *help, const char *default_text) {
    puts(".TP\n.B");
    cli_roff_text(head, "\n");
    cli_roff_text(help, "\n");
    if (default_text && *default_text) {
        char note[256];
        snprintf(note, sizeof note, "(default: %s)", default_text);
        cli_roff_text(note, "\n");
    }
}

void cli_roff_settings(void) {
    const tv_setting_key *setting;
    for (size_t i = 0; (setting = tv_setting_key_at(i)); i++)
        cli_roff_entry(setting->key, setting->help, setting->default_text);
}
