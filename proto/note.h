/* What an instrument guessed, set aside or did not apply, for its user to be told. */
#pragma once

#include <stdint.h>

/* Enumerator, and name in counters. */
#define TV_NOTES(X)                                                                                \
    X(TV_NOTE_PRESUMED_SPLIT, "presumed_split")             /* value: new shares for one old */    \
    X(TV_NOTE_SPLIT_NOT_APPLIED, "split_not_applied")       /* likewise */                         \
    X(TV_NOTE_DIVIDEND_NOT_APPLIED, "dividend_not_applied") /* cash a share */                     \
    X(TV_NOTE_ROLL_NOT_APPLIED, "roll_not_applied")                                                \
    X(TV_NOTE_CLOSE_IN_DOUBT, "close_in_doubt") /* the close, or NaN for a return */               \
    X(TV_NOTE_CLOSE_DROPPED, "close_dropped")   /* likewise */                                     \
    X(TV_NOTE_SHUT_DAY, "shut_day")             /* for each such tick */                           \
    X(TV_NOTE_PAST_SESSIONS, "past_sessions")   /* once a day */                                   \
    X(TV_NOTE_SUNDAY_ROWS, "sunday_rows")       /* once, when they have proved a habit */

#define TV_NOTE_ENUMERATOR(kind, name) kind,
typedef enum { TV_NOTES(TV_NOTE_ENUMERATOR) TV_NOTE_KINDS } tv_note_kind;
#undef TV_NOTE_ENUMERATOR

typedef struct {
    tv_note_kind kind;
    int64_t time_ns; /* of the tick that it is about */
    int64_t day;     /* that tick's date in its market, in days since 1970 */
    double value;
} tv_note;

/* Each note of a split, a roll or a close may need an answer, so this many of a kind are told at a
 * time. Those of dividends and of the calendar come in long runs that all say the same. */
enum { TV_GUESSES_TOLD = 200 };

const char *tv_note_kind_name(tv_note_kind kind);

/* Says what happened to `symbol`, and how to overrule it. It begins with the symbol and ": ". */
enum { TV_NOTE_TEXT_SIZE = 512 };
void tv_note_explain(const tv_note *note, const char *symbol, char text[TV_NOTE_TEXT_SIZE]);

/* A row of an events file, under the header symbol,date,event,value. */
#define TV_EVENTS_HEADER "symbol,date,event,value"
enum { TV_EVENT_LINE_SIZE = 200 };
void tv_event_line(const char *symbol, int64_t day, const char *event,
                   char line[TV_EVENT_LINE_SIZE]);

/* As 2:1, 3:2 or 1:10. */
enum { TV_SPLIT_TEXT_SIZE = 32 };
void tv_split_text(double ratio, char text[TV_SPLIT_TEXT_SIZE]);
