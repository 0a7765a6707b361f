#include "client/cli/events.h"

#include "client/cli/frame/report.h"
#include "client/cli/layers.h"
#include "proto/table/events_file.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool copy_rows(tv_events *to, const tv_events *from, tv_error *error) {
    for (size_t i = 0; i < tv_events_list_count(from); i++) {
        const tv_event_list *list = tv_events_list_at(from, i);
        for (size_t j = 0; j < list->count; j++)
            if (!tv_events_add(to, list->pattern, &list->rows[j], error))
                return false;
    }
    return true;
}

int cli_events_load(cli_words paths, const tv_events *also, const tv_events **events) {
    *events = NULL;
    if (!paths.count)
        return CLI_SUCCESS;
    tv_error error;
    tv_bytes remarks = {0};
    tv_events *made = tv_events_create();
    bool ok = made ? copy_rows(made, also, &error) : TV_FAIL_MEMORY(&error);
    for (size_t i = 0; ok && i < paths.count; i++)
        ok = tv_events_read_file(made, paths.items[i], false, &remarks, &error);
    for (size_t at = 0; !remarks.failed && at < remarks.size;) {
        const char *remark = (const char *)remarks.data + at;
        cli_warn("warning: %s", remark);
        at += strlen(remark) + 1;
    }
    tv_bytes_free(&remarks);
    if (ok && tv_events_seal(made, &error)) {
        *events = made;
        return CLI_SUCCESS;
    }
    tv_events_release(made);
    return cli_fail("%s", error.message);
}

int cli_settings_with_events(cli_words assignments, cli_words paths, const tv_settings **settings) {
    const tv_events *events;
    tv_error refusal;
    *settings = NULL;
    int status = cli_events_load(paths, NULL, &events);
    if (!status)
        status = cli_settings_layered(&assignments, 1, events, settings, &refusal);
    tv_events_release(events);
    return status || *settings ? status : cli_misuse("%s", refusal.message);
}

void cli_notes_add_symbol(cli_notes *notes, const tv_settings *settings, const char *symbol) {
    cli_notes_match(notes, tv_settings_events(settings), symbol);
}

void cli_notes_match(cli_notes *notes, const tv_events *events, const char *symbol) {
    if (events && !notes->events) {
        notes->events = tv_events_retain(events);
        notes->matched = calloc(tv_events_list_count(events) + 1, sizeof *notes->matched);
    }
    tv_event_match match = tv_events_match(notes->events, symbol);
    for (const tv_event_list *list;
         notes->matched && (list = tv_events_next_list(notes->events, &match));)
        notes->matched[list - tv_events_list_at(notes->events, 0)] = true;
}

static void count_dividend(cli_notes *notes, const char *symbol) {
    for (size_t i = 0; i < CLI_DIVIDEND_PAYERS; i++) {
        if (!notes->dividends[i].count)
            snprintf(notes->dividends[i].symbol, sizeof notes->dividends[i].symbol, "%s", symbol);
        if (strcmp(notes->dividends[i].symbol, symbol) == 0) {
            notes->dividends[i].count++;
            return;
        }
    }
    notes->counts[TV_NOTE_DIVIDEND_NOT_APPLIED]++;
}

static uint64_t shown_of(tv_note_kind kind) {
    if (kind == TV_NOTE_DIVIDEND_NOT_APPLIED)
        return 0;
    const bool is_of_calendar =
        kind == TV_NOTE_SHUT_DAY || kind == TV_NOTE_PAST_SESSIONS || kind == TV_NOTE_SUNDAY_ROWS;
    return is_of_calendar ? 1 : TV_GUESSES_TOLD;
}

void cli_notes_tell(cli_notes *notes, const char *symbol, const tv_note *note) {
    if (note->kind == TV_NOTE_DIVIDEND_NOT_APPLIED) {
        count_dividend(notes, symbol);
    } else if (notes->counts[note->kind]++ < shown_of(note->kind)) {
        char text[TV_NOTE_TEXT_SIZE];
        tv_note_explain(note, symbol, text);
        cli_warn("warning: %s", text);
    }
}

void cli_notes_tell_all(cli_notes *notes, const char *symbol, const tv_instrument *instrument) {
    const tv_note *given;
    for (size_t i = 0, count = tv_instrument_notes(instrument, &given); i < count; i++)
        cli_notes_tell(notes, symbol, &given[i]);
}

static void tell_unmatched(const cli_notes *notes) {
    size_t rows = 0;
    const char *example = NULL;
    for (size_t i = 0; notes->matched && i < tv_events_list_count(notes->events); i++) {
        if (notes->matched[i])
            continue;
        rows += tv_events_list_at(notes->events, i)->count;
        example = example ? example : tv_events_list_at(notes->events, i)->pattern;
    }
    if (rows)
        cli_warn("warning: %zu row(s) of events match no symbol here, such as those of \"%s\"",
                 rows, example);
}

void cli_notes_finish(cli_notes *notes) {
    for (size_t i = 0; i < CLI_DIVIDEND_PAYERS && notes->dividends[i].count; i++)
        cli_warn("warning: %s: %" PRIu64 " dividend(s) were not applied, since the prices do not "
                 "show them",
                 notes->dividends[i].symbol, notes->dividends[i].count);
    for (tv_note_kind kind = 0; kind < TV_NOTE_KINDS; kind++)
        if (notes->counts[kind] > shown_of(kind))
            cli_warn("warning: %" PRIu64 " more of the kind %s",
                     notes->counts[kind] - shown_of(kind), tv_note_kind_name(kind));
    tell_unmatched(notes);
    tv_events_release(notes->events);
    free(notes->matched);
}
