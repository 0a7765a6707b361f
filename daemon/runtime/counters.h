/* Everything that the daemon counts, declared once for `status` and /metrics.
 *
 * The numbers belong to the process and start at zero. Any thread may change or read them. */
#pragma once

#include "proto/note.h"
#include "proto/tick.h"

/* These only rise: enumerator, public name, meaning. */
#define TV_COUNTERS(X)                                                                             \
    X(TV_INGEST_MESSAGES, "ingest_messages", "Messages read from publishers.")                     \
    X(TV_FEED_MESSAGES, "feed_messages", "Messages read from the feed socket.")                    \
    X(TV_MESSAGES_REFUSED, "messages_refused", "Messages from which no tick could be taken.")      \
    X(TV_TICKS_OFF_MARKET, "ticks_off_market", "Ticks left out by the mapping's skip.")            \
    X(TV_TIMES_IGNORED, "times_ignored", "Ticks stamped on arrival whose time had another name.")  \
    X(TV_REQUESTS_ABANDONED, "requests_abandoned",                                                 \
      "Matrices that were not worked out, since their client had gone.")                           \
    X(TV_REPLIES_DROPPED, "replies_dropped", "Replies to a peer that had gone or did not read.")   \
    X(TV_PAUSES, "pauses", "Times that a socket was left unread until a queue had room.")          \
    X(TV_REDIALS, "redials", "Broken links to a publisher that were made afresh.")                 \
    X(TV_PEERS_REFUSED, "peers_refused", "Connections whose key was on no allow-list.")            \
    X(TV_TICKS_UNDONE, "ticks_undone",                                                             \
      "Accepted ticks that were undone, since their times proved wild.")                           \
    X(TV_BARS_REVISED, "bars_revised", "Bars that were replaced by a later version.")              \
    X(TV_UPDATES, "updates", "Filter updates.")                                                    \
    X(TV_ESTIMATES_PUBLISHED, "estimates_published", "Estimates sent to subscribers.")             \
    X(TV_EVENTS_DROPPED, "news_dropped", "Estimates and events dropped for want of memory.")       \
    X(TV_COMMANDS, "commands", "Control commands.")                                                \
    X(TV_HTTP_REQUESTS, "http_requests", "HTTP requests.")                                         \
    X(TV_HTTP_REFUSALS, "http_refusals", "HTTP requests refused for their host, origin or token.") \
    X(TV_ALERTS, "alerts", "Alerts raised.")                                                       \
    X(TV_WEBHOOK_SENT, "webhook_sent", "Alerts that a webhook has taken.")                         \
    X(TV_WEBHOOK_FAILURES, "webhook_failures", "Attempts to post an alert that failed.")           \
    X(TV_WEBHOOK_DROPPED, "webhook_dropped", "Alerts given up before a webhook took them.")        \
    X(TV_COMMITS, "commits", "Transactions committed to the store.")                               \
    X(TV_COMMIT_FAILURES, "commit_failures", "Transactions that failed and were tried again.")     \
    X(TV_TICKS_UNJOURNALED, "ticks_unjournaled",                                                   \
      "Ticks that the journal had no room for, left to the next snapshot.")                        \
    X(TV_TICKS_RESTAMPED, "ticks_restamped",                                                       \
      "Ticks without a time that were stamped past the wall clock, to follow their symbol's "      \
      "last.")                                                                                     \
    X(TV_SNAPSHOTS, "snapshots", "Snapshots of a symbol committed.")                               \
    X(TV_SNAPSHOTS_DAMAGED, "snapshots_damaged", "Snapshots that could not be read at start.")     \
    X(TV_JOURNAL_ROWS_DAMAGED, "journal_rows_damaged",                                             \
      "Journal rows that could not be read at start.")                                             \
    X(TV_TICKS_REPLAYED, "ticks_replayed", "Ticks applied from the journal at start.")             \
    X(TV_TICKS_BACKFILLED, "ticks_backfilled", "Past ticks added to live symbols.")                \
    X(TV_REPLAYS, "replays", "Times that a symbol has learned again from its kept bars.")          \
    X(TV_BARS_SKIPPED, "bars_skipped",                                                             \
      "Times that a symbol's bars could not be queued, and began anew.")                           \
    X(TV_HISTORY_SKIPPED, "history_skipped", "Points of history that there was no room to queue.") \
    X(TV_HISTORY_EXPIRED, "history_expired", "Points removed by history.points or retention.")     \
    X(TV_SYMBOLS_ADDED, "symbols_added", "Symbols that were created or loaded.")                   \
    X(TV_SYMBOLS_EXPIRED, "symbols_expired", "Symbols removed for being idle.")                    \
    X(TV_LOG_LINES_DROPPED, "log_lines_dropped", "Log lines held back or not written.")

/* These rise and fall. */
#define TV_GAUGES(X)                                                                               \
    X(TV_SYMBOLS, "symbols", "Symbols held.")                                                      \
    X(TV_SYMBOLS_STALE, "symbols_stale", "Symbols whose feed has gone quiet.")                     \
    X(TV_SYMBOLS_SET_ASIDE, "symbols_set_aside", "Saved symbols that cannot be loaded here.")      \
    X(TV_SYMBOLS_UNJOURNALED, "symbols_unjournaled",                                               \
      "Symbols that wait for a snapshot to be safe.")                                              \
    X(TV_SYMBOLS_TO_REPLAY, "symbols_to_replay",                                                   \
      "Symbols that wait to be replayed under changed events.")                                    \
    X(TV_EVENT_ROWS, "event_rows", "Rows in the files of events.")                                 \
    X(TV_EVENT_ROWS_UNMATCHED, "event_rows_unmatched",                                             \
      "Those that match none of this daemon's symbols.")                                           \
    X(TV_SUBSCRIPTIONS, "subscriptions", "Distinct prefixes that are subscribed to.")              \
    X(TV_HTTP_STREAMS, "http_streams", "Event streams that are open.")                             \
    X(TV_INGEST_QUEUE, "ingest_queue_ticks", "Ticks from publishers that are not yet applied.")    \
    X(TV_FEED_QUEUE, "feed_queue_ticks", "Ticks from the feed socket not yet acknowledged.")       \
    X(TV_WEBHOOK_QUEUE, "webhook_queue_alerts", "Alerts that wait for a webhook.")                 \
    X(TV_STORE_QUEUE, "store_queue_bytes", "Bytes that wait for the disk.")

#define TV_METER_ENUMERATOR(id, name, help) id,
typedef enum { TV_COUNTERS(TV_METER_ENUMERATOR) TV_COUNTER_COUNT } tv_counter;
typedef enum { TV_GAUGES(TV_METER_ENUMERATOR) TV_GAUGE_COUNT } tv_gauge;
#undef TV_METER_ENUMERATOR

void tv_count(tv_counter counter, uint64_t amount);
void tv_count_ticks(tv_verdict verdict, uint64_t amount);
void tv_count_note(tv_note_kind kind);
void tv_gauge_move(tv_gauge gauge, int64_t change);

typedef struct {
    const char *name, *help;
    uint64_t value;
} tv_reading;

tv_reading tv_counter_read(tv_counter counter);
tv_reading tv_gauge_read(tv_gauge gauge);
uint64_t tv_ticks_read(tv_verdict verdict);
uint64_t tv_notes_read(tv_note_kind kind);

/* The time from reading a tick off its socket until its filter has it. */
enum { TV_LATENCY_BUCKETS = 16 };
typedef struct {
    double bound_s[TV_LATENCY_BUCKETS];  /* the last is infinite */
    uint64_t within[TV_LATENCY_BUCKETS]; /* cumulative, so the last counts every tick */
    double sum_s;
} tv_latency;

void tv_latency_add(int64_t latency_ns, uint64_t ticks);
tv_latency tv_latency_read(void);
