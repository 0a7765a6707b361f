#include "proto/note.h"

#include "proto/tick.h"
#include "proto/times.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { DAY_S = 86400, DAYS_MAX = 106751 }; /* that a time can hold, either way */

const char *tv_note_kind_name(tv_note_kind kind) {
#define NAME(kind, name) name,
    static const char *const names[] = {TV_NOTES(NAME)};
    return names[kind];
}

static void format_date(char date[TV_NUMBER_SIZE], int64_t day) {
    day = day < -DAYS_MAX ? -DAYS_MAX : day > DAYS_MAX ? DAYS_MAX : day;
    tv_format_rfc3339(date, day * DAY_S * TV_NS_PER_S);
    date[strlen("2024-01-02")] = '\0';
}

/* A comma or a quote in a symbol is matched by a glob's ?, which needs no quoting. */
void tv_event_line(const char *symbol, int64_t day, const char *event,
                   char line[TV_EVENT_LINE_SIZE]) {
    char date[TV_NUMBER_SIZE];
    format_date(date, day);
    snprintf(line, TV_EVENT_LINE_SIZE, "%s,%s,%s,", symbol, date, event);
    for (size_t i = 0; symbol[i] && line[i]; i++)
        if (strchr(",\"", line[i]))
            line[i] = '?';
}

void tv_split_text(double ratio, char text[TV_SPLIT_TEXT_SIZE]) {
    const double larger = ratio >= 1 ? ratio : 1 / ratio,
                 smaller = fabs(larger - 1.5) < 1e-9 ? 2 : 1;
    snprintf(text, TV_SPLIT_TEXT_SIZE, "%.6g:%.6g", ratio >= 1 ? larger * smaller : smaller,
             ratio >= 1 ? smaller : larger * smaller);
}

static void explain_close(const tv_note *note, const char *symbol, const char *date,
                          char text[TV_NOTE_TEXT_SIZE]) {
    char what[TV_NUMBER_SIZE + 16] = "return", line[TV_EVENT_LINE_SIZE];
    if (!isnan(note->value))
        snprintf(what, sizeof what, "close of %.10g", note->value);
    tv_event_line(symbol, note->day, "move", line);
    if (note->kind == TV_NOTE_CLOSE_IN_DOUBT)
        snprintf(text, TV_NOTE_TEXT_SIZE,
                 "%s: the %s on %s is far from the last, and is taken as real unless the next one "
                 "comes back; if it is a split, declare that in an events file",
                 symbol, what, date);
    else
        snprintf(text, TV_NOTE_TEXT_SIZE,
                 "%s: the %s on %s was dropped as wrong, since the next one came back; if it was "
                 "real, put the line %s in an events file with the header " TV_EVENTS_HEADER,
                 symbol, what, date, line);
}

void tv_note_explain(const tv_note *note, const char *symbol, char text[TV_NOTE_TEXT_SIZE]) {
    char date[TV_NUMBER_SIZE], ratio[TV_SPLIT_TEXT_SIZE], line[TV_EVENT_LINE_SIZE];
    format_date(date, note->day);
    switch (note->kind) {
    case TV_NOTE_PRESUMED_SPLIT:
        tv_split_text(note->value, ratio);
        tv_event_line(symbol, note->day, "move", line);
        snprintf(text, TV_NOTE_TEXT_SIZE,
                 "%s: presumed a %s split on %s, and took it out; if the move was real, put the "
                 "line %s in an events file with the header " TV_EVENTS_HEADER,
                 symbol, ratio, date, line);
        break;
    case TV_NOTE_SPLIT_NOT_APPLIED:
        tv_split_text(note->value, ratio);
        snprintf(text, TV_NOTE_TEXT_SIZE,
                 "%s: the %s split on %s was not applied, since the prices do not show it; they "
                 "may be adjusted already, or its date or ratio may be wrong",
                 symbol, ratio, date);
        break;
    case TV_NOTE_DIVIDEND_NOT_APPLIED:
        snprintf(text, TV_NOTE_TEXT_SIZE,
                 "%s: the dividend of %.6g on %s was not applied, since the prices do not show it; "
                 "they may be adjusted already",
                 symbol, note->value, date);
        break;
    case TV_NOTE_ROLL_NOT_APPLIED:
        snprintf(text, TV_NOTE_TEXT_SIZE,
                 "%s: the roll on %s was not applied, since that day's prices have no break; give "
                 "its exact time",
                 symbol, date);
        break;
    case TV_NOTE_CLOSE_IN_DOUBT:
    case TV_NOTE_CLOSE_DROPPED:
        explain_close(note, symbol, date, text);
        break;
    case TV_NOTE_SHUT_DAY:
        snprintf(text, TV_NOTE_TEXT_SIZE,
                 "%s: it traded on %s, when its market is shut by the calendar; the ticks were "
                 "believed, so check its setting of market",
                 symbol, date);
        break;
    case TV_NOTE_SUNDAY_ROWS:
        snprintf(text, TV_NOTE_TEXT_SIZE,
                 "%s: it has daily rows for Sundays, as on %s, so a Friday's one-day figures cover "
                 "only Sunday evening; to count Monday's risk, leave out those rows, and give a "
                 "daemon the rest with --replace",
                 symbol, date);
        break;
    case TV_NOTE_PAST_SESSIONS:
    case TV_NOTE_KINDS:
        snprintf(text, TV_NOTE_TEXT_SIZE,
                 "%s: %s is beyond the dates of its market's sessions, so their usual week is "
                 "repeated, with no holidays; give a longer file of sessions",
                 symbol, date);
        break;
    }
}
