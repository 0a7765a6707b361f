/* rename: copies the symbol under its new name, by the commands of parcel.c, and removes the old
 * one once the copy is durable. So a crash in between leaves both, and loses nothing. */
#include "daemon/control/request.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "proto/times.h"

#include <stdlib.h>
#include <string.h>

enum { PART_DIGITS = 60000, ID_BITS = 48 }; /* a command has room for the one, a double the other */

typedef struct {
    const char *name;
    uint64_t id, part, ticks;
    tv_bytes digits, json;
    size_t sent;
    tv_job next_part;
    tv_request *request;
} renaming;

static renaming *renaming_of(tv_request *request) {
    return (renaming *)request->state;
}

static void finish(tv_request *request, const tv_error *error) {
    renaming *self = renaming_of(request);
    if (error)
        request->error = *error;
    tv_bytes_free(&self->digits);
    tv_bytes_free(&self->json);
    tv_request_finish(request);
}

static tv_bytes *open_command(renaming *self, const char *command, const char *symbol) {
    tv_bytes_clear(&self->json);
    tv_open_object(&self->json, NULL);
    tv_member_text(&self->json, "command", command);
    tv_member_text(&self->json, "symbol", symbol);
    return &self->json;
}

static void ask(tv_request *request, tv_reply_fn *then) {
    tv_bytes *json = &renaming_of(request)->json;
    tv_close_object(json);
    if (json->failed)
        finish(request, &(tv_error){TV_ERR_MEMORY, "out of memory"});
    else
        request->ask(request->core, (const char *)json->data, json->size, then, request);
}

/* The replies are this program's own, and one of them is too long to be parsed on the main thread.
 * Gives what follows the text, or NULL. */
static const char *after(const char *json, size_t size, const char *text) {
    const char *found = memmem(json, size, text, strlen(text));
    return found ? found + strlen(text) : NULL;
}

static uint64_t number_after(const char *json, size_t size, const char *text) {
    const char *digits = after(json, size, text);
    return digits ? strtoull(digits, NULL, 10) : 0; /* a closing brace ends it at the latest */
}

static void on_removed(void *context, const char *json, size_t size, const tv_error *error) {
    (void)json, (void)size;
    tv_request *request = context;
    tv_member_text(&request->reply, "symbol", request->symbol);
    tv_member_text(&request->reply, "to", renaming_of(request)->name);
    if (!error)
        TV_LOG(TV_LOG_INFO, "renamed \"%s\" to \"%s\"", request->symbol,
               renaming_of(request)->name);
    finish(request, error);
}

/* The store takes this before the removal, which drops the old name's. */
static void copy_alerts(tv_request *request) {
    tv_store *store = request->core->store;
    tv_write *write = tv_store_new_write(store);
    const bool is_whole =
        write && tv_write_alerts_copy(write, request->symbol, renaming_of(request)->name);
    (is_whole ? tv_store_submit : tv_store_discard)(store, write);
    tv_count(TV_EVENTS_DROPPED, !is_whole);
}

static void on_counted(void *context, const char *json, size_t size, const tv_error *error) {
    tv_request *request = context;
    renaming *self = renaming_of(request);
    if (!error && number_after(json, size, "\"ticks\":") == self->ticks) {
        copy_alerts(request);
        open_command(self, "remove", request->symbol);
        ask(request, on_removed);
        return;
    }
    tv_error_set(&request->error, TV_ERR_INVALID,
                 "\"%s\" still gets ticks, so it is left beside its copy: stop its feed, remove "
                 "\"%s\", and rename it again",
                 request->symbol, self->name);
    finish(request, error);
}

static const tv_error LOST = {TV_ERR_BUSY, "the new name's daemon lost the copy: try again"};

static void on_committed(void *context, const char *json, size_t size, const tv_error *error) {
    tv_request *request = context;
    if (error || !after(json, size, "\"symbol\":")) {
        finish(request, error ? error : &LOST);
        return;
    }
    open_command(renaming_of(request), "coverage", request->symbol);
    ask(request, on_counted);
}

static void on_part(void *context, const char *json, size_t size, const tv_error *error) {
    tv_request *request = context;
    renaming *self = renaming_of(request);
    if (error || number_after(json, size, "\"next\":") != self->part + 1)
        finish(request, error ? error : &LOST);
    else
        tv_loop_post(&request->core->loop, &self->next_part);
}

static void send_part(tv_job *job) {
    renaming *self = TV_OWNER(job, renaming, next_part);
    const size_t left = self->digits.size - self->sent;
    const size_t count = left < PART_DIGITS ? left : PART_DIGITS;
    tv_bytes *out = open_command(self, count ? "rename_in" : "rename_commit", self->name);
    tv_member_count(out, "id", self->id);
    tv_member_count(out, "part", ++self->part);
    tv_member_name(out, "parcel");
    tv_put_u8(out, '"');
    tv_put_raw(out, self->digits.data + self->sent, count);
    tv_put_u8(out, '"');
    self->sent += count;
    ask(self->request, count ? on_part : on_committed);
}

static void on_packed(void *context, const char *json, size_t size, const tv_error *error) {
    tv_request *request = context;
    renaming *self = renaming_of(request);
    const char *digits = error ? NULL : after(json, size, "\"parcel\":\"");
    if (digits) {
        self->ticks = number_after(json, size, "\"ticks\":");
        tv_put_raw(&self->digits, digits, (size_t)(json + size - digits) - strlen("\"}"));
    }
    if (digits && !self->digits.failed)
        send_part(&self->next_part);
    else
        finish(request, error ? error : &(tv_error){TV_ERR_MEMORY, "out of memory"});
}

static bool start_rename(tv_request *request) {
    renaming *self = renaming_of(request);
    if (!tv_request_symbol(request, "to", &self->name))
        return false;
    if (!tv_config_allows(request->core->config, self->name))
        return TV_FAIL(&request->error, TV_ERR_DENIED, "%s", tv_verdict_reason(TV_NOT_ALLOWED));
    self->request = request;
    self->next_part.run = send_part;
    self->id = (uint64_t)tv_time_now_ns() % (UINT64_C(1) << ID_BITS) + 1;
    tv_member_text(open_command(self, "rename_out", request->symbol), "to", self->name);
    ask(request, on_packed);
    return true;
}

const tv_command tv_rename_command = {"rename", start_rename, sizeof(renaming),
                                      .needs_symbol = true, .needs_store = true};
