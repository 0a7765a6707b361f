/* All that Python calls, other than tickvol_estimator.h. cffi reads both at import, less the lines
 * that begin with #, so they hold only plain declarations. No function calls back into Python. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)

const char *tv_py_version(void);

/* Columns of 8-byte values, which cross in both directions. */

typedef enum {
    TV_PY_REAL,    /* double; NaN is missing */
    TV_PY_INTEGER, /* this and the rest are int64_t, and INT64_MIN is missing */
    TV_PY_FLAG,
    TV_PY_UTC_TIME,   /* nanoseconds since 1970 */
    TV_PY_LOCAL_TIME, /* likewise, by a clock of no stated zone */
    TV_PY_DATE,       /* a local time at midnight */
    TV_PY_TEXT        /* a position in `texts` */
} tv_py_type;

typedef struct {
    const char *name;
    tv_py_type type;
    const void *values;
    const char *const *texts;
    size_t text_count;
} tv_py_column;

/* Writes the rows as CSV, for the reader. Returns 0 or an errno. */
int tv_py_write_rows(int descriptor, const tv_py_column *columns, size_t column_count,
                     size_t first_row, size_t row_count);
/* Whether the reader takes this title for a kind of column, such as Close, and not for a symbol. */
bool tv_py_is_column_name(const char *title);

/* A call holds the input and the results of one piece of work, by one thread. A function that
 * takes one returns the command line's exit status, and leaves its words in the messages. */

typedef struct tv_py_call tv_py_call;
typedef struct {
    const char *data;
    size_t size;
} tv_py_bytes;

tv_py_call *tv_py_call_create(void); /* NULL when out of memory */
void tv_py_call_destroy(tv_py_call *call);
void tv_py_call_interrupt(tv_py_call *call); /* from any thread */

void tv_py_call_read_from(tv_py_call *call, int descriptor);
/* Further rows of a table that has only times, in order, and prices. They are taken as the reader
 * took the last row before them, and are never turned into text. */
void tv_py_call_extend(tv_py_call *call, const int64_t *times_ns, const double *prices,
                       size_t count);

typedef enum { TV_PY_NO_FLAG, TV_PY_SWITCH, TV_PY_FLAG_WITH_VALUE } tv_py_flag;
tv_py_flag tv_py_find_flag(const char *command, const char *name);
int tv_py_run(tv_py_call *call, const char *command, int count, char **words);

typedef enum { TV_PY_BAD_INPUT, TV_PY_NO_DAEMON, TV_PY_TIMEOUT, TV_PY_DENIED } tv_py_cause;
tv_py_cause tv_py_call_cause(const tv_py_call *call); /* of a failure */
tv_py_bytes tv_py_call_output(const tv_py_call *call);
tv_py_bytes tv_py_call_messages(const tv_py_call *call); /* as client/cli/frame/host.h has them */
size_t tv_py_call_row_count(const tv_py_call *call);
size_t tv_py_call_column_count(const tv_py_call *call);
tv_py_column tv_py_call_column(const tv_py_call *call, size_t index); /* no name: it is unused */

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
