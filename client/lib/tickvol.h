/* libtickvol: feed ticks to a tickvold, subscribe to its estimates, and control it.
 *
 * Handles are independent of each other, and one thread uses a handle at a time. Opening one does
 * not wait for the daemon. A NULL endpoint means the daemon's default, and NULL keys mean no
 * encryption. A timeout is in milliseconds: 0 does not wait, and -1 waits without end. */
#ifndef TICKVOL_H
#define TICKVOL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* Later versions may add values: treat one that you do not know as a failure. */
typedef enum {
    TICKVOL_OK = 0,
    TICKVOL_TIMEOUT = 1,     /* nothing is lost: the call may be made again */
    TICKVOL_INTERRUPTED = 2, /* by a signal; likewise */
    TICKVOL_INVALID = 3,     /* a bad argument, endpoint or key */
    TICKVOL_REFUSED = 4,     /* the daemon answered with an error */
    TICKVOL_DENIED = 5,      /* the daemon does not admit this client */
    TICKVOL_UNREACHABLE = 6, /* no daemon is there, or it went away */
    TICKVOL_FAILED = 7       /* out of memory or descriptors, or an unreadable answer */
} tickvol_status;

const char *tickvol_version(void);
/* The cause and remedy of this thread's latest failure. */
const char *tickvol_error(void);

/* Keys, for a daemon that requires CURVE. */

typedef struct tickvol_keys tickvol_keys;

/* From files that `tickvol keygen` wrote: the daemon's public key and this client's secret key. */
tickvol_status tickvol_keys_load(const char *server_public_path, const char *client_secret_path,
                                 tickvol_keys **keys);
/* From the 40 characters of each. */
tickvol_status tickvol_keys_parse(const char *server_public, const char *client_secret,
                                  tickvol_keys **keys);
void tickvol_keys_free(tickvol_keys *keys); /* a handle keeps its own copy */

/* Feeding. Ticks wait in a window until the daemon has them on disk. After a lost connection the
 * feed sends them again, in order, and the daemon applies each exactly once. The work is done
 * inside these calls: between them nothing is sent again and no callback runs. */

typedef struct tickvol_feed tickvol_feed;

#define TICKVOL_FEED_WINDOW 262144 /* the most ticks that await an answer */
#define TICKVOL_NOW INT64_MIN      /* as a time: this machine's clock */
#define TICKVOL_NEXT_SEQ (-1)      /* as a seq: the tick's number in this feed */

tickvol_status tickvol_feed_open(const char *endpoint, const tickvol_keys *keys,
                                 tickvol_feed **feed);
/* Drops whatever has not been answered: flush first. */
void tickvol_feed_close(tickvol_feed *feed);

/* How long a call waits on a daemon that answers nothing. At first, 60 seconds. */
void tickvol_feed_set_timeout(tickvol_feed *feed, int timeout_ms);

/* Called for each tick that the daemon refuses. `number` counts the feed's ticks from 0, and
 * `code` is a stable word such as "late". It must not call the feed's functions. */
typedef void tickvol_refusal_callback(void *context, uint64_t number, const char *symbol,
                                      const char *code, const char *reason);
void tickvol_feed_on_refusal(tickvol_feed *feed, tickvol_refusal_callback *callback, void *context);

/* Each queues one tick, sends a batch when one is full, and waits only if the window is. On any
 * failure the tick is not queued. Times are nanoseconds since 1970. */
tickvol_status tickvol_feed_price(tickvol_feed *feed, const char *symbol, int64_t time_ns,
                                  int64_t seq, double price);
tickvol_status tickvol_feed_quote(tickvol_feed *feed, const char *symbol, int64_t time_ns,
                                  int64_t seq, double bid, double ask);
/* `dt_s` is the span of a symbol's first return; 0 if unknown. */
tickvol_status tickvol_feed_return(tickvol_feed *feed, const char *symbol, int64_t time_ns,
                                   int64_t seq, double log_return, double dt_s);
tickvol_status tickvol_feed_option(tickvol_feed *feed, const char *symbol, int64_t time_ns,
                                   int64_t seq, double price, double spot, double strike,
                                   int64_t expiry_ns, double rate, int is_call);
/* For an underlying that pays dividends. A daemon before version 1.2 refuses a yield but 0. */
tickvol_status tickvol_feed_option_with_yield(tickvol_feed *feed, const char *symbol,
                                              int64_t time_ns, int64_t seq, double price,
                                              double spot, double strike, int64_t expiry_ns,
                                              double rate, double yield, int is_call);
/* Pass NaN for whatever is unknown, other than `close`. A bar with the last bar's time revises it.
 * A daemon of version 1.0 refuses bars. */
tickvol_status tickvol_feed_bar(tickvol_feed *feed, const char *symbol, int64_t time_ns,
                                int64_t seq, double open, double high, double low, double close,
                                double volume);

/* Sends what is queued and takes what answers have come, without waiting. */
tickvol_status tickvol_feed_send(tickvol_feed *feed);
/* Waits until every tick is on the daemon's disk or refused. */
tickvol_status tickvol_feed_flush(tickvol_feed *feed);

/* Backfill. A feed that is given a mode, before its first tick, asks the daemon what it has of each
 * symbol. Ticks from a time that the daemon covers are counted as known, and are not sent. Those
 * that it lacks are refused as late or, if the mode says so, put by in a temporary file. */
typedef enum {
    TICKVOL_BACKFILL_NONE = 0,
    TICKVOL_BACKFILL_PAST = 1, /* those before a symbol's first, if the feed begins before that */
    TICKVOL_BACKFILL_HOLES = 2 /* and those that fall in a hole among its ticks */
} tickvol_backfill_mode;
tickvol_status tickvol_feed_set_backfill(tickvol_feed *feed, tickvol_backfill_mode mode);
/* Flushes, and then sends one part of what was put by. Call it after the last tick, until
 * TICKVOL_COUNT_PAST is 0. A symbol changes only with its last part, durably and all at once. */
tickvol_status tickvol_feed_backfill(tickvol_feed *feed);
#define TICKVOL_NO_NUMBER UINT64_MAX /* in a refusal's callback: the tick was a backfill's */

/* Corrections. After a mode of backfill, and before the first tick. Ticks from a time that the
 * daemon covers are then put by too. A symbol's are sent before its first newer tick goes out, or
 * else by tickvol_feed_backfill. A daemon before version 1.2 compares nothing, and cannot replace.
 */
typedef enum {
    /* Those that differ from the kept bars are refused. If all differ by one ratio, the kept past
     * is rescaled. */
    TICKVOL_COMPARE = 1,
    TICKVOL_REPLACE = 2 /* over the span of each symbol's ticks, they are the truth */
} tickvol_correction;
tickvol_status tickvol_feed_set_correction(tickvol_feed *feed, tickvol_correction correction);
/* Gets a sentence for the user about each thing that a correction found or did, and each split
 * that the daemon presumed or close that it doubted. */
typedef void tickvol_remark_callback(void *context, const char *symbol, const char *remark);
void tickvol_feed_on_remark(tickvol_feed *feed, tickvol_remark_callback *callback, void *context);

typedef enum {
    TICKVOL_COUNT_PENDING = 0,
    TICKVOL_COUNT_ACCEPTED = 1,
    TICKVOL_COUNT_REFUSED = 2,
    /* Sent again after a lost connection, when the daemon was already past them. */
    TICKVOL_COUNT_REPEATED = 3,
    TICKVOL_COUNT_CONNECTIONS = 4, /* made so far */
    TICKVOL_COUNT_PAST = 5,        /* put by, and still to be sent */
    TICKVOL_COUNT_BACKFILLED = 6,
    TICKVOL_COUNT_KNOWN = 7,
    /* Of those refused, the ones that were sound, in order and not known. */
    TICKVOL_COUNT_MISSED = 8,
    TICKVOL_COUNT_REPLACED = 9,  /* they took the place of others */
    TICKVOL_COUNT_DIFFERENT = 10 /* of those missed, the ones that disagree with the kept bars */
} tickvol_count;
uint64_t tickvol_feed_count(const tickvol_feed *feed, tickvol_count which);
int tickvol_feed_is_connected(const tickvol_feed *feed);

/* Messages from the daemon. One lives until the next call on the handle that gave it. */

typedef struct tickvol_message tickvol_message;

typedef enum {
    TICKVOL_ESTIMATE = 0,
    TICKVOL_ALERT = 1,
    TICKVOL_HEARTBEAT = 2,
    TICKVOL_REPLY = 3,
    TICKVOL_RISK = 4,
    TICKVOL_PORTFOLIO = 5 /* its name takes the place of a symbol */
} tickvol_kind;

tickvol_kind tickvol_message_kind(const tickvol_message *message);
const char *tickvol_message_symbol(const tickvol_message *message); /* from the topic, or "" */
const char *tickvol_message_json(const tickvol_message *message);
/* The value at a path such as "vol", "params.alpha" or "forecast.0.var". True and false are 1 and
 * 0. NaN if there is no number there; NULL if there is no text. */
double tickvol_message_number(tickvol_message *message, const char *path);
const char *tickvol_message_text(tickvol_message *message, const char *path);

/* Subscribing. The connection is made again by itself whenever it is lost. */

typedef struct tickvol_subscriber tickvol_subscriber;

tickvol_status tickvol_subscriber_open(const char *endpoint, const tickvol_keys *keys,
                                       tickvol_subscriber **subscriber);
void tickvol_subscriber_close(tickvol_subscriber *subscriber);
/* A NULL symbol means all. Each matching symbol's latest estimate, or risk, comes at once. */
tickvol_status tickvol_subscriber_add(tickvol_subscriber *subscriber, tickvol_kind kind,
                                      const char *symbol);
tickvol_status tickvol_subscriber_next(tickvol_subscriber *subscriber, int timeout_ms,
                                       tickvol_message **message);
int tickvol_subscriber_is_connected(const tickvol_subscriber *subscriber);

/* Control. With a NULL endpoint it finds the user's own daemon, or else the system's. */

typedef struct tickvol_control tickvol_control;

tickvol_status tickvol_control_open(const char *endpoint, const tickvol_keys *keys,
                                    tickvol_control **control);
void tickvol_control_close(tickvol_control *control);
/* Sends a request such as {"command":"status"}, at most once. An answer of "ok":false gives
 * TICKVOL_REFUSED. After any other failure, the daemon may or may not have carried it out. */
tickvol_status tickvol_control_request(tickvol_control *control, const char *json, int timeout_ms,
                                       tickvol_message **reply);
/* Two such requests, for at most 1,000 symbols. `horizon` is such as "10d" or "30m", or NULL for
 * the default. `covariance` is NULL, or gets count by count numbers. `values` are in money, and
 * negative for a short. The reply names any symbols that are "stale" or "warming". */
tickvol_status tickvol_control_covariance(tickvol_control *control, const char *const *symbols,
                                          size_t count, const char *horizon, int timeout_ms,
                                          double *covariance, tickvol_message **reply);
tickvol_status tickvol_control_portfolio(tickvol_control *control, const char *const *symbols,
                                         const double *values, size_t count, const char *horizon,
                                         int timeout_ms, tickvol_message **reply);
/* The risk of a book of any kind. `positions` is JSON as the risk command takes it, or NULL if the
 * options name a portfolio. `options` is NULL, or names and values in turn and then NULL, such as
 * {"currency", "USD", "shock", "SPY=-10%", NULL}. */
tickvol_status tickvol_control_book(tickvol_control *control, const char *positions,
                                    const char *const *options, int timeout_ms,
                                    tickvol_message **reply);
/* A named portfolio's "history": a row for each trading day, oldest first. */
tickvol_status tickvol_control_portfolio_history(tickvol_control *control, const char *name,
                                                 int timeout_ms, tickvol_message **reply);
/* Three more. The reply to the first has "bars", oldest first from `from_ns` on (INT64_MIN for
 * all), and "next" if there are more than it could hold. */
tickvol_status tickvol_control_bars(tickvol_control *control, const char *symbol, int64_t from_ns,
                                    int timeout_ms, tickvol_message **reply);
tickvol_status tickvol_control_rebuild(tickvol_control *control, const char *symbol, int timeout_ms,
                                       tickvol_message **reply);
tickvol_status tickvol_control_rename(tickvol_control *control, const char *symbol, const char *to,
                                      int timeout_ms, tickvol_message **reply);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
#endif
