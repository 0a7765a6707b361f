/* A file's symbols run through their instruments, for the offline commands that ask about several
 * at once. */
#pragma once

#include "client/cli/input.h"
#include "daemon/estimator/risk.h"

/* The options that those commands share. */
typedef struct {
    const char *file;
    double every_s; /* 0 when not given */
    cli_words settings, events;
} cli_replay_options;

extern const cli_flag cli_replay_flags[];
#define CLI_REPLAY_GROUP(offset)                                                                   \
    { "With no daemon", cli_replay_flags, offset }

typedef struct {
    const char *symbol;
    tv_instrument *instrument; /* NULL until its first tick */
    tv_bytes waiting;          /* its ticks, under --every */
    size_t taken;
    int64_t reached_ns; /* when the latest of those was due */
    bool wanted;
} cli_series;

typedef struct cli_replay cli_replay;
struct cli_replay {
    const cli_replay_options *options;
    const cli_input_options *input_options;
    const tv_settings *settings;
    cli_words symbols; /* the only ones to run; none means all */
    /* Appends the answer as things stand. `time_ns` is the multiple of --every, or NULL. An error
     * of TV_ERR_NOT_FOUND before the last answer only means that it is too early. */
    bool (*answer)(cli_replay *replay, const int64_t *time_ns, tv_bytes *out, tv_error *error);
    /* Optional: told of each tick that an instrument has accepted. */
    void (*take)(cli_replay *replay, const char *symbol, const tv_tick *tick);
    /* Optional: `answer` may then put its work off, and this appends all that is still owed. Its
     * error is that of the last answer. */
    bool (*settle)(cli_replay *replay, tv_bytes *out, tv_error *error);
    void *context;

    /* In order of first appearance. */
    cli_series *series;
    size_t count;
    bool is_unchanged; /* no tick has come since the last answer */
};

/* Refuses options that make sense only with --file. These return the exit status. */
int cli_replay_check(const cli_replay_options *options);
/* Answers once at the end, or at each multiple of --every from ticks that are no later. */
int cli_replay_run(cli_replay *replay);

/* Sets each of the panel's symbols that has had a tick. */
void cli_replay_fill(const cli_replay *replay, tv_panel *panel);
