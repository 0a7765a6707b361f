/* The other daemons of a cluster, as this one's sockets and commands see them. Main thread only. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

typedef struct {
    const char *name;
    const char *symbol; /* checked, and lasts until `done`; NULL if the command has none */
    const char *json;   /* lasts as long as the call */
    size_t size;
    /* Gets the whole reply, or else an error. */
    void (*done)(void *context, const tv_bytes *reply, const tv_error *error);
    void *context;
} tv_peer_command;

typedef struct tv_peers {
    /* False if the command is for this daemon alone. Otherwise `done` is called, now or later. */
    bool (*forward)(struct tv_peers *peers, const tv_peer_command *command);
    /* Has them send again the latest estimate of each symbol whose topic goes on with `prefix`. */
    void (*replay)(struct tv_peers *peers, const char *prefix);
    void (*put_status)(struct tv_peers *peers, tv_bytes *out); /* a member of an open object */
    /* Whether a symbol of this name would be this daemon's. One daemon at most says yes. */
    bool (*owns)(struct tv_peers *peers, const char *name);
    /* A named portfolio's record, which is left empty if there is none. Unlike the rest, these
     * wait, and are for other threads. A write fails unless `revision` is still the latest. */
    bool (*read_record)(struct tv_peers *peers, const char *name, tv_bytes *saved,
                        uint64_t *revision, tv_error *error);
    bool (*write_record)(struct tv_peers *peers, const char *name, const tv_bytes *saved,
                         uint64_t *revision, tv_error *error);
} tv_peers;
