/* The --events flag of the offline commands, and what their instruments have to say of events. */
#pragma once

#include "client/cli/frame/command.h"
#include "daemon/estimator/instrument.h"

/* A row for a flag table. `offset` is that of a cli_words member. */
#define CLI_EVENTS_FLAG(offset)                                                                    \
    {                                                                                              \
        "events", "FILE", CLI_LIST, offset,                                                        \
            "splits, dividends and scheduled news; may be repeated", NULL                          \
    }

/* One table of these files and of `also`, which may be NULL, for the caller to release. It is NULL
 * if there are no files. Returns the exit status, having reported any failure. */
int cli_events_load(cli_words paths, const tv_events *also, const tv_events **events);

/* As cli_settings_make, with the events of these files. */
int cli_settings_with_events(cli_words assignments, cli_words paths, const tv_settings **settings);

enum { CLI_DIVIDEND_PAYERS = 5 }; /* symbols whose dividends are counted apart */

/* Starts zeroed. */
typedef struct {
    uint64_t counts[TV_NOTE_KINDS];
    struct {
        char symbol[TV_SYMBOL_MAX + 1];
        uint64_t count;
    } dividends[CLI_DIVIDEND_PAYERS]; /* that were not applied */
    const tv_events *events;
    bool *matched; /* for each of its lists */
} cli_notes;

/* Call one of these for each symbol of the input. */
void cli_notes_match(cli_notes *notes, const tv_events *events, const char *symbol);
void cli_notes_add_symbol(cli_notes *notes, const tv_settings *settings, const char *symbol);
void cli_notes_tell(cli_notes *notes, const char *symbol, const tv_note *note);
/* Those of a push that was just accepted. */
void cli_notes_tell_all(cli_notes *notes, const char *symbol, const tv_instrument *instrument);
/* Gives the counts, also of events that matched no symbol, and frees what it holds. */
void cli_notes_finish(cli_notes *notes);
