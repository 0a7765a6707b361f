/* The daemon's options. One table drives their parsing, --help, the sample file and the reference.
 * To add one, give it a field here and a row in options.c. */
#pragma once

#include "daemon/config/arena.h"
#include "proto/base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { TV_WORKERS_MAX = 64, TV_PARTITIONS_MAX = 128 };

typedef enum { TV_MEASURE_VOL, TV_MEASURE_VOL_1D } tv_alert_measure;

typedef struct {
    const char **items;
    size_t count;
} tv_words;

/* Who a socket is for. Each role has its own allow-list. */
typedef enum { TV_ROLE_FEED, TV_ROLE_READ, TV_ROLE_CONTROL, TV_ROLE_COUNT } tv_role;

typedef struct {
    struct {
        tv_words connect, bind, topics, feed;
        const char *mapping, *server_key;
        int time_unit; /* a tv_time_unit */
        uint64_t queue;
    } ingest;
    struct {
        tv_words bind;
        int64_t interval_ns, heartbeat_ns;
        uint64_t queue;
    } publish;
    struct {
        tv_words bind;
    } control;
    struct {
        const char *bind, *token_file;
        tv_words hosts;
        uint64_t connections;
    } http;
    struct {
        const char *path;
        int64_t commit_interval_ns, snapshot_interval_ns;
        uint64_t queue_bytes;
    } store;
    struct {
        int64_t interval_ns, retention_ns;
        uint64_t points, bars;
    } history;
    struct {
        tv_words files;
    } events;
    struct {
        int64_t stale_after_ns, expire_after_ns;
    } idle;
    struct {
        double vol_above, vol_below, percentile_above, hysteresis;
        int64_t for_ns;
        int measure; /* a tv_alert_measure */
        bool jumps, stale;
        const char *webhook;
        int64_t webhook_interval_ns;
    } alert;
    struct {
        tv_words symbols;
        uint64_t max_symbols;
    } metrics;
    struct {
        const char *positions, *currency, *rate, *shock, *replay, *add, *benchmark, *vol_response;
        double var_above;
        int64_t interval_ns;
    } portfolio;
    struct {
        uint64_t message_bytes, batch, depth, symbols, memory_bytes, particles;
        tv_words allow;
    } limits;
    struct {
        const char *secret_key;
        tv_words keys[TV_ROLE_COUNT];
        bool insecure;
    } security;
    struct {
        tv_words servers;
        const char *name, *credentials, *tls_ca, *tls_certificate, *tls_key;
        uint64_t partitions, replicas;
        int64_t lease_ns;
    } cluster;
    struct {
        uint64_t workers;
        int log_level; /* an index into error, warning, info, debug */
    } daemon;
} tv_options;

typedef enum {
    TV_OPTION_TEXT,     /* const char * */
    TV_OPTION_WORDS,    /* tv_words, split at commas and spaces */
    TV_OPTION_COUNT,    /* uint64_t */
    TV_OPTION_BYTES,    /* uint64_t; K, M and G are powers of 1,024 */
    TV_OPTION_NUMBER,   /* double */
    TV_OPTION_DURATION, /* int64_t nanoseconds; its bounds are in seconds */
    TV_OPTION_SWITCH,   /* bool */
    TV_OPTION_CHOICE,   /* int, an index into `words` */
} tv_option_type;

typedef enum {
    TV_ON_RESTART,
    TV_ON_RELOAD,
    TV_BY_SYMBOL, /* on reload, and a section such as [idle BTC*] overrides it by glob */
} tv_option_scope;

typedef struct {
    const char *name;
    size_t offset; /* in tv_options */
    tv_option_type type;
    tv_option_scope scope;
    const char *default_text;
    const char *help;
    double low, high;
    /* Separated by spaces. For a choice, its values. Otherwise, words such as `off` that leave
     * the field zero. */
    const char *words;
    double hundred_percent; /* what "100%" stands for in a number; 0 if it takes no % sign */
} tv_option;

const tv_option *tv_option_at(size_t index); /* NULL past the last */
const tv_option *tv_option_find(const char *name);

/* Sets the option's field. Text that the field points to is put in `arena`. */
bool tv_option_parse(const tv_option *option, const char *text, tv_options *options,
                     tv_arena *arena, tv_error *error);
