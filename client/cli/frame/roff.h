/* Pieces of a manual page, written to standard output. */
#pragma once

void cli_roff_title(const char *name_and_section, const char *manual);
/* Plain text, and the end of the line. `newline` is what a line break within it becomes. */
void cli_roff_text(const char *text, const char *newline);
void cli_roff_entry(const char *head, const char *help, const char *default_text); /* or NULL */
void cli_roff_settings(void); /* an entry for each instrument setting */
