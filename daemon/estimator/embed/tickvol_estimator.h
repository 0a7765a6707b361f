/* libtickvol-estimator: tickvold's estimator of one symbol, inside your own program.
 *
 * Estimators are independent of each other, and one thread uses an estimator at a time. The library
 * starts no thread, reads no clock, and never prints or exits. Times are nanoseconds since 1970,
 * and are rounded to the microsecond.
 *
 * No structure is public, and results are asked for by name. Later releases only add functions,
 * enumerators and names, so a linked program keeps working. */
#ifndef TICKVOL_ESTIMATOR_H
#define TICKVOL_ESTIMATOR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* Treat a value that you do not know as a failure. */
typedef enum {
    TICKVOL_ESTIMATOR_OK = 0,
    TICKVOL_ESTIMATOR_REFUSED = 1, /* a tick, which has changed nothing */
    TICKVOL_ESTIMATOR_NOT_YET = 2, /* the ticks so far give no estimate */
    TICKVOL_ESTIMATOR_INVALID = 3, /* a bad symbol, setting or other argument */
    TICKVOL_ESTIMATOR_DAMAGED = 4, /* a snapshot that is cut short, altered or another symbol's */
    TICKVOL_ESTIMATOR_TOO_NEW = 5, /* a snapshot that needs a later release */
    TICKVOL_ESTIMATOR_NO_MEMORY = 6
} tickvol_estimator_status;

const char *tickvol_estimator_version(void);
/* The cause and remedy of this thread's latest failure. */
const char *tickvol_estimator_error(void);

/* A calendar holds what you know beyond the prices: splits, dividends, rolls, scheduled news,
 * and a market's sessions. Fill it, and seal it. Any number of estimators and threads can then
 * share it. After a failure it can only be destroyed. */

typedef struct tickvol_estimator_calendar tickvol_estimator_calendar;

tickvol_estimator_status tickvol_estimator_calendar_create(tickvol_estimator_calendar **calendar);
/* Estimators keep what they need of it. NULL is fine. */
void tickvol_estimator_calendar_destroy(tickvol_estimator_calendar *calendar);

typedef enum {
    TICKVOL_ESTIMATOR_ON_DATE = 0, /* for this and the next two, the time is midnight in UTC */
    TICKVOL_ESTIMATOR_BEFORE_SESSION = 1,
    TICKVOL_ESTIMATOR_AFTER_SESSION = 2,
    TICKVOL_ESTIMATOR_AT_TIME = 3
} tickvol_estimator_when;

/* One row of an events file. `symbol` may be a glob, or NULL for every symbol. `event` is split,
 * dividend, roll, move, or the name of a kind of news. `value` is 0 if it has none. */
tickvol_estimator_status tickvol_estimator_calendar_add_event(tickvol_estimator_calendar *calendar,
                                                              const char *symbol, int64_t time_ns,
                                                              tickvol_estimator_when when,
                                                              const char *event, double value);
/* A whole events file. If `contents` is not NULL they stand for it, and `path` only names it. */
tickvol_estimator_status
tickvol_estimator_calendar_read_events(tickvol_estimator_calendar *calendar, const char *path,
                                       const void *contents, size_t size);
/* The contents of a market's file: a table of sessions, or a description. It then stands for the
 * setting `market`, which is otherwise the way to name a built-in market or a file. */
tickvol_estimator_status
tickvol_estimator_calendar_read_market(tickvol_estimator_calendar *calendar, const void *contents,
                                       size_t size);
/* What reading assumed or left out: a sentence for each index from 0, and then NULL. */
const char *tickvol_estimator_calendar_remark(const tickvol_estimator_calendar *calendar,
                                              size_t index);
tickvol_estimator_status tickvol_estimator_calendar_seal(tickvol_estimator_calendar *calendar);

/* Estimators. Wherever a calendar is taken, it is sealed or NULL. */

typedef struct tickvol_estimator tickvol_estimator;

/* Each setting is KEY=VALUE, as for `tickvol filter --set`. With a `count` of 0, `settings` may be
 * NULL. The symbol picks its events, and seeds the random numbers of a model other than auto. NULL
 * is given on failure. */
tickvol_estimator_status tickvol_estimator_create(const char *symbol, const char *const *settings,
                                                  size_t count,
                                                  const tickvol_estimator_calendar *calendar,
                                                  tickvol_estimator **estimator);
void tickvol_estimator_destroy(tickvol_estimator *estimator); /* NULL is fine */

/* Every setting, with the defaults filled in, as lines of KEY=VALUE. */
const char *tickvol_estimator_settings(const tickvol_estimator *estimator);

/* Goes on under other events, as when a date is announced. The ticks so far are not filtered again,
 * so if events among them differ, tickvol_estimator_warning says so from then on. */
tickvol_estimator_status tickvol_estimator_set_calendar(tickvol_estimator *estimator,
                                                        const tickvol_estimator_calendar *calendar);

/* Pushing ticks, in order of time. Of ticks that share a time, one whose `seq` is not above the
 * last is refused as a duplicate. Without a seq, each counts. */

#define TICKVOL_ESTIMATOR_NO_SEQ (-1)

tickvol_estimator_status tickvol_estimator_push_price(tickvol_estimator *estimator, int64_t time_ns,
                                                      int64_t seq, double price);
tickvol_estimator_status tickvol_estimator_push_quote(tickvol_estimator *estimator, int64_t time_ns,
                                                      int64_t seq, double bid, double ask);
/* `dt_s` is the span of the first return; 0 if unknown. */
tickvol_estimator_status tickvol_estimator_push_return(tickvol_estimator *estimator,
                                                       int64_t time_ns, int64_t seq,
                                                       double log_return, double dt_s);
/* Pass NaN for what is unknown, other than `close`. A bar with the last bar's time revises it. */
tickvol_estimator_status tickvol_estimator_push_bar(tickvol_estimator *estimator, int64_t time_ns,
                                                    int64_t seq, double open, double high,
                                                    double low, double close, double volume);
/* The same, with the split (new shares for one old) and the dividend that begin with it, or 0. */
tickvol_estimator_status
tickvol_estimator_push_bar_with_actions(tickvol_estimator *estimator, int64_t time_ns, int64_t seq,
                                        double open, double high, double low, double close,
                                        double volume, double split, double dividend);
/* For model=implied. `rate` is continuously compounded, for a year. Where the underlying has a
 * dividend yield q, pass the spot times exp(-q * years to expiry). */
tickvol_estimator_status tickvol_estimator_push_option(tickvol_estimator *estimator,
                                                       int64_t time_ns, int64_t seq, double price,
                                                       double spot, double strike,
                                                       int64_t expiry_ns, double rate, int is_call);
/* One tick of any kind, as the daemon takes it. It needs a time, and may leave out the symbol. */
tickvol_estimator_status tickvol_estimator_push_json(tickvol_estimator *estimator, const char *json,
                                                     size_t size);

/* The columns of each kind of array. Those in brackets may be NULL. */
typedef enum {
    TICKVOL_ESTIMATOR_PRICES = 0,  /* price */
    TICKVOL_ESTIMATOR_QUOTES = 1,  /* bid, ask */
    TICKVOL_ESTIMATOR_RETURNS = 2, /* log_return, [dt_s] */
    TICKVOL_ESTIMATOR_BARS = 3     /* [open], [high], [low], close, [volume], [split], [dividend] */
} tickvol_estimator_arrays;

/* Pushes `count` ticks of one kind. `seqs` may be NULL. A refused tick does not stop the rest, but
 * makes the status TICKVOL_ESTIMATOR_REFUSED, and the error then names the first.
 *
 * For each tick, `numbers` gets a row with the estimate's number at each of the `paths`, or NaNs if
 * the tick gave no estimate. With a `path_count` of 0, both may be NULL. */
tickvol_estimator_status tickvol_estimator_push_arrays(tickvol_estimator *estimator,
                                                       tickvol_estimator_arrays kind, size_t count,
                                                       const int64_t *times_ns, const int64_t *seqs,
                                                       const double *const *columns,
                                                       const char *const *paths, size_t path_count,
                                                       double *numbers);

/* Of the latest call that pushed: how many new estimates its ticks gave, and how many of them it
 * refused. Not every accepted tick gives an estimate. */
size_t tickvol_estimator_updated(const tickvol_estimator *estimator);
size_t tickvol_estimator_refused(const tickvol_estimator *estimator);
/* Why it refused the first, as a stable word such as "late". NULL if it refused none. */
const char *tickvol_estimator_refusal(const tickvol_estimator *estimator);
/* What it guessed, set aside or did not apply, such as a presumed split: a sentence for each index
 * from 0, and then NULL. Of each kind the first few are given, and then the count of the rest. */
const char *tickvol_estimator_note(tickvol_estimator *estimator, size_t index);

/* What looks wrong with the ticks so far, such as times outside the market's `hours`, or NULL. */
const char *tickvol_estimator_warning(tickvol_estimator *estimator);

/* Asking. An answer is as of the latest update, and asking changes no later result. It belongs to
 * the estimator, and it and its texts last until the same question is asked again, or arrays are
 * pushed. NULL is given on failure. */

typedef struct tickvol_estimator_answer tickvol_estimator_answer;

tickvol_estimator_status tickvol_estimator_estimate(tickvol_estimator *estimator,
                                                    tickvol_estimator_answer **answer);
/* Value at risk and shortfall, at the settings' `risk_horizons` and `risk_levels`. */
tickvol_estimator_status tickvol_estimator_risk(tickvol_estimator *estimator,
                                                tickvol_estimator_answer **answer);

/* The message that the daemon would publish. NULL when out of memory. */
const char *tickvol_estimator_answer_json(tickvol_estimator_answer *answer);
/* Its value at a path such as "vol", "forecast.0.var" or "risk.0.tails.0.quantile". True and false
 * are 1 and 0, and so are a "state" of live and warming. NaN if there is no number there; NULL if
 * there is no text. */
double tickvol_estimator_answer_number(tickvol_estimator_answer *answer, const char *path);
const char *tickvol_estimator_answer_text(tickvol_estimator_answer *answer, const char *path);
int64_t tickvol_estimator_answer_time_ns(const tickvol_estimator_answer *answer);

/* Saving. A snapshot holds the settings and all that was learned, and later releases load it. Its
 * bytes belong to the estimator, and last until it is saved again. */

tickvol_estimator_status tickvol_estimator_save(tickvol_estimator *estimator, const void **snapshot,
                                                size_t *size);
tickvol_estimator_status tickvol_estimator_load(const char *symbol, const void *snapshot,
                                                size_t size,
                                                const tickvol_estimator_calendar *calendar,
                                                tickvol_estimator **estimator);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
#endif
