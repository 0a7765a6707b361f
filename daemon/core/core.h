/* The daemon without its sockets: the main loop, the configuration, the store and the shards.
 * Everything that faces outwards is built on this, and uses it from the main thread. */
#pragma once

#include "daemon/core/backfills.h"
#include "daemon/core/named_portfolio.h"
#include "daemon/core/peers.h"
#include "daemon/shard/shards.h"

/* Told on the main thread whenever the core has taken another configuration. */
typedef struct tv_reload_listener {
    struct tv_reload_listener *next;
    void (*hear)(struct tv_reload_listener *listener);
} tv_reload_listener;

typedef struct {
    tv_loop loop;
    const tv_config *config; /* a reload replaces it, so keep no pointer into it */
    tv_store *store;
    tv_shards *shards;
    tv_sink *sink;           /* where the sockets send ticks: the shards, unless it is replaced */
    tv_peers *peers;         /* NULL outside a cluster */
    uint64_t configurations; /* how many it has had */
    tv_reload_listener *reload_listeners;
    int64_t started_ns;
    tv_backfills backfills;
    /* Work that a clean stop must wait for, such as a command under way. */
    size_t pending_work;
    /* Covariances and portfolios under way: their symbols, and the large ones that take turns. */
    struct {
        size_t symbols;
        struct tv_panel_job *queue, *started;
    } panels;
    tv_named_portfolio *portfolios;

    /* Private. */
    bool has_loop;
    tv_arena arena;
    struct tv_address *addresses;
    struct tv_health_check *checks;
    uv_timer_t check_timer;
} tv_core;

/* `core` starts zeroed, and takes over the reference to `config`. Stop and free it either way.
 * Without `journaling` only history is stored, in a file beside the store, which is left alone. */
bool tv_core_open(tv_core *core, const tv_config *config, bool journaling, tv_error *error);
/* Ends the threads, runs what they left behind, and closes every handle on the loop. */
void tv_core_stop(tv_core *core);
void tv_core_free(tv_core *core);

/* Takes over the reference. The shards get it by a task of their own. */
void tv_core_set_config(tv_core *core, const tv_config *config);

/* For `status`: notes an endpoint as it was really bound. `kind` is static, and those of one kind
 * come together. A NULL endpoint notes only the kind. */
bool tv_core_note_address(tv_core *core, const char *kind, const char *endpoint, tv_error *error);
void tv_core_put_addresses(const tv_core *core, tv_bytes *out); /* the member "endpoints" */
