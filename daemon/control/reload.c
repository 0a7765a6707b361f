/* reload: checks the whole of the new configuration before anything changes. Each shard then
 * moves all its symbols between one tick and the next. */
#include "daemon/control/request.h"

#include "daemon/config/input_file.h"
#include "daemon/config/load.h"
#include "daemon/runtime/log.h"

#include <stdio.h>
#include <string.h>

enum { LOSS_KINDS_MAX = 16 };

typedef struct {
    const char *what; /* static */
    size_t symbols;
    char example[TV_SYMBOL_MAX + 1];
} loss;

typedef struct {
    const tv_config *config;
    atomic_size_t reconfigured, left_behind;
    pthread_mutex_t lock;
    loss losses[LOSS_KINDS_MAX];
} reloading;

static void note_loss(reloading *reload, const char *what, const tv_entry *entry) {
    pthread_mutex_lock(&reload->lock);
    loss *kind = reload->losses;
    while (kind < reload->losses + LOSS_KINDS_MAX - 1 && kind->what &&
           strcmp(kind->what, what) != 0)
        kind++;
    if (kind->symbols++ == 0) {
        kind->what = what;
        memcpy(kind->example, entry->symbol, entry->length + 1U);
    }
    pthread_mutex_unlock(&reload->lock);
}

static bool reconfigure(tv_task *task, tv_shard *shard) {
    reloading *reload = (reloading *)TV_REQUEST(task)->state;
    tv_shard_set_config(shard, reload->config);
    for (tv_entry *entry; (entry = tv_shard_next(shard));) {
        bool changed;
        const char *lost;
        reload->left_behind += !tv_shard_reconfigure(shard, entry, &changed, &lost);
        reload->reconfigured += changed;
        if (changed && lost)
            note_loss(reload, lost, entry);
        if (tv_shard_out_of_time(shard))
            return false;
    }
    return true;
}

static void put_note(tv_bytes *out, const char *note) {
    tv_member_text(out, NULL, note);
    TV_LOG(TV_LOG_WARNING, "%s", note);
}

static void put_notes(tv_bytes *out, const reloading *reload) {
    char note[1024];
    for (const loss *kind = reload->losses; kind < reload->losses + LOSS_KINDS_MAX && kind->what;
         kind++) {
        snprintf(note, sizeof note, "for %zu symbol(s), such as \"%s\", this starts afresh: %s",
                 kind->symbols, kind->example, kind->what);
        put_note(out, note);
    }
    for (size_t i = 0; i < reload->config->warning_count; i++)
        put_note(out, reload->config->warnings[i]);
    for (const tv_input_file *input = reload->config->inputs; input; input = input->next)
        if (input->fault)
            put_note(out, input->fault);
    if (reload->left_behind) {
        snprintf(note, sizeof note,
                 "out of memory: %zu symbol(s) keep their old settings until the next reload",
                 reload->left_behind);
        put_note(out, note);
    }
    if (reload->config->awaiting_restart) {
        snprintf(note, sizeof note, "a restart is needed to change %s",
                 reload->config->awaiting_restart);
        put_note(out, note);
    }
}

static void report(tv_task *task) {
    tv_request *request = TV_REQUEST(task);
    reloading *reload = (reloading *)request->state;
    tv_member_count(&request->reply, "reconfigured", reload->reconfigured);
    tv_open_array(&request->reply, "notes");
    put_notes(&request->reply, reload);
    tv_close_array(&request->reply);
    TV_LOG(TV_LOG_INFO, "reloaded the configuration; %zu symbol(s) have new settings",
           reload->reconfigured);
    tv_config_release(reload->config);
    tv_request_finish(request);
}

static bool start_reload(tv_request *request) {
    reloading *reload = (reloading *)request->state;
    tv_error *error = &request->error;
    reload->config = tv_config_reload(request->core->config, error);
    if (!reload->config) {
        tv_error_set(error, error->code, "%s; nothing was changed", error->message);
        TV_LOG(TV_LOG_ERROR, "cannot reload: %s", error->message);
        return false;
    }
    pthread_mutex_init(&reload->lock, NULL);
    tv_core_set_config(request->core, tv_config_retain(reload->config));
    return tv_request_run(request, TV_IN_ORDER, reconfigure, report);
}

const tv_command tv_reload_command = {"reload", start_reload, .state_size = sizeof(reloading)};
