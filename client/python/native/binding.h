/* All that Python calls, other than tickvol_estimator.h. cffi reads both at import, less the lines
 * that begin with #, so they hold only plain declarations. No function calls back into Python. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)

const char *tv_py_version(void);

typedef struct {
    const char *data;
    size_t size;
} tv_py_bytes;

/* What the reader of files knows, for the labels and the text in a frame. */

typedef struct {
    /* Of a price: adjusted, close, last, price, bid, ask, mid, value, open, high, low or derived.
     * Else return, volume, split, dividend, amount, time, other time, expiry, ticker, instrument,
     * group, or "" if it says nothing. */
    const char *role;
    bool is_exact; /* every word of it is known */
    bool is_adjusted, is_close, is_percent, is_pct, is_log, is_simple; /* it has such a word */
    uint32_t side;    /* equal for names of the same side of a quote */
    uint64_t stem;    /* equal for AAPL.Close and AAPL.High; 0 for Close */
    tv_py_bytes rest; /* AAPL in AAPL.Close; a part of the title */
    char key[64];     /* folded, with only its letters and digits */
} tv_py_heading;

tv_py_heading tv_py_read_heading(const char *title);
const char *tv_py_symbol_fault(const char *symbol); /* NULL if it has none */

/* `texts` are terminated, and lie end to end. A missing number is NaN, and a bad one infinity. */
void tv_py_read_numbers(const char *texts, size_t count, bool has_decimal_comma, double *values);
/* `order` is dmy, mdy or ymd. A bad date is INT64_MIN. Returns how many stated their zone. */
size_t tv_py_read_dates(const char *texts, size_t count, const char *order, bool by_own_clock,
                        int64_t *times_ns);
/* In place. One that has no logarithm becomes infinite. */
void tv_py_log_returns(bool are_simple, bool in_percent, double *values, size_t count);
/* Turns one symbol's local times, in order, into UTC. One that the clocks skipped becomes
 * INT64_MIN. Returns NULL, or why it failed. */
const char *tv_py_localize(const char *zone, int64_t *times_ns, size_t count);
/* The other way, for a zone that is known to be good. */
void tv_py_to_local(const char *zone, int64_t *times_ns, size_t count);

/* The columns of a result, of 8-byte values. */

typedef enum {
    TV_PY_REAL,    /* double; NaN is missing */
    TV_PY_INTEGER, /* this and the rest are int64_t, and INT64_MIN is missing */
    TV_PY_FLAG,
    TV_PY_UTC_TIME, /* nanoseconds since 1970 */
    TV_PY_TEXT      /* a position in `texts` */
} tv_py_type;

typedef struct {
    const char *name;
    tv_py_type type;
    void *values; /* the caller's, for tv_py_free */
    const char *const *texts;
    size_t text_count;
} tv_py_column;

/* A call holds the input and the results of one piece of work, by one thread. A function that
 * takes one returns the command line's exit status, and leaves its words in the messages. */

typedef struct tv_py_call tv_py_call;

tv_py_call *tv_py_call_create(void); /* NULL when out of memory */
void tv_py_call_destroy(tv_py_call *call);
void tv_py_call_interrupt(tv_py_call *call); /* from any thread */

/* One symbol's ticks. The first four kinds, and their columns, are tickvol_estimator.h's. An
 * option's columns are price, spot, strike, rate, and 1 for a call. */
typedef enum { TV_PY_PRICES, TV_PY_QUOTES, TV_PY_RETURNS, TV_PY_BARS, TV_PY_OPTIONS } tv_py_kind;
typedef struct {
    const char *symbol;
    tv_py_kind kind;
    const int64_t *times_ns, *seqs, *expiries_ns;
    const int64_t *positions; /* in the frame, which stand for lines in messages */
    const double *columns[7];
    size_t taken; /* starts at 0 */
} tv_py_series;

/* Of a series of daily bars or returns, marks those that the reader would not pass over as filled
 * in. False when out of memory. */
bool tv_py_mark_real_bars(const tv_py_series *series, size_t count, bool *are_real);

/* The command takes these in place of its file: for each of the turns, the next tick of that
 * series. The series are in the order of their first turns. */
void tv_py_call_give(tv_py_call *call, tv_py_series *series, const uint32_t *turns, size_t count);

int tv_py_count_threads(tv_py_call *call, size_t *count); /* as many as a command would use */

typedef enum { TV_PY_NO_FLAG, TV_PY_SWITCH, TV_PY_FLAG_WITH_VALUE } tv_py_flag;
tv_py_flag tv_py_find_flag(const char *command, const char *name);
int tv_py_run(tv_py_call *call, const char *command, int count, char **words);

typedef enum { TV_PY_BAD_INPUT, TV_PY_NO_DAEMON, TV_PY_TIMEOUT, TV_PY_DENIED } tv_py_cause;
tv_py_cause tv_py_call_cause(const tv_py_call *call); /* of a failure */
tv_py_bytes tv_py_call_output(const tv_py_call *call);
tv_py_bytes tv_py_call_messages(const tv_py_call *call); /* as client/cli/frame/host.h has them */
size_t tv_py_call_row_count(const tv_py_call *call);
size_t tv_py_call_column_count(const tv_py_call *call);
/* Once for each. One with no name is unused. */
tv_py_column tv_py_call_take_column(tv_py_call *call, size_t index);
void tv_py_free(void *values);

/* The output is a JSON array of the symbol's events in this file. */
int tv_py_list_events(tv_py_call *call, const char *name, const char *contents, size_t size,
                      const char *symbol);
/* Warns, as a command does, of the file's rows that match none of the symbols. */
int tv_py_warn_of_unmatched(tv_py_call *call, const char *name, const char *contents, size_t size,
                            int count, char **symbols);

/* The daemon. */

typedef struct {
    const char *control, *server_key, *key; /* each may be NULL */
    double timeout_s;
} tv_py_connection;

/* The output is the reply. */
int tv_py_ask(tv_py_call *call, const tv_py_connection *connection, const char *request);
/* The output is the endpoint of the "control", "feed" or "publish" socket. */
int tv_py_locate(tv_py_call *call, const tv_py_connection *connection, const char *role);

typedef struct tickvol_subscriber tickvol_subscriber;

/* To heartbeats, and to the estimates or alerts of the symbols: of all, if `count` is 0. */
int tv_py_subscribe(tv_py_call *call, const tv_py_connection *connection, const char *endpoint,
                    bool alerts, const char **symbols, size_t count,
                    tickvol_subscriber **subscriber);
/* Empties the call. The output is the next message. If none came, it is empty, and a remark says
 * why. */
int tv_py_receive(tv_py_call *call, tickvol_subscriber *subscriber, int timeout_ms);
bool tv_py_is_connected(const tickvol_subscriber *subscriber);
void tv_py_unsubscribe(tickvol_subscriber *subscriber);

#pragma GCC visibility pop
