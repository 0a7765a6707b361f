#include "daemon/portfolio/look.h"

#include "daemon/config/portfolios.h"
#include "daemon/control/commands.h"
#include "daemon/runtime/log.h"
#include "proto/times.h"

#include <stdlib.h>
#include <string.h>

/* Within a day, a record that keeps changing is stored this often, and one that has come to rest
 * as soon as the shorter time has passed. */
#define BUSY_STORE_NS (60 * TV_NS_PER_S)
#define QUIET_STORE_NS TV_NS_PER_S
#define DAY_NS (86400 * TV_NS_PER_S)

static tv_look *look_of(tv_panel_job *panel) {
    return TV_OWNER(panel, tv_look, job.panel);
}

/* The time of the last day that has closed, or of a price that is itself a day's close. */
static int64_t last_close_ns(const tv_book_record *record) {
    const size_t count = tv_book_record_day_count(record);
    const int64_t latest_ns = count ? tv_book_record_day(record, count - 1).time_ns : 0;
    return count < 2 || latest_ns % DAY_NS == 0 ? latest_ns
                                                : tv_book_record_day(record, count - 2).time_ns;
}

static void store_if_due(tv_look *look, bool changed) {
    tv_book_job *job = &look->job;
    tv_look_memory *memory = &look->memory;
    const int64_t now_ns = tv_monotonic_now_ns(), day_ns = last_close_ns(job->record);
    const bool at_close = day_ns != memory->stored_day_ns || day_ns % DAY_NS == 0;
    if (!at_close && now_ns - memory->stored_ns < (changed ? BUSY_STORE_NS : QUIET_STORE_NS))
        return;
    if (!tv_stored_record_write(&job->stored, job->panel.core, &job->record_error))
        return;
    memory->stored_ns = now_ns;
    memory->stored_day_ns = day_ns;
    memory->unstored = false;
}

static void compute(tv_panel_job *panel) {
    tv_look *look = look_of(panel);
    tv_book_job *job = &look->job;
    tv_bytes *saved = &job->stored.saved;
    uint32_t sum;
    if (!tv_book_job_sum(job, &sum))
        return;
    /* Another daemon's record is one more thing that the answer is made from. */
    sum += look->owned ? 0 : (uint32_t)job->stored.revision + 1;
    look->is_new |= sum != look->memory.sum;
    look->memory.sum = sum;
    look->summed = true;
    const bool changed = look->is_new && tv_book_job_assess(job);
    if (!look->owned || !job->record)
        return;
    if (changed) {
        if (job->record_error.code != TV_OK)
            TV_LOG(TV_LOG_ERROR, "%s, so it begins again", job->record_error.message);
        job->record_error = (tv_error){0};
        tv_bytes_clear(saved);
        tv_book_record_save(job->record, saved);
        look->memory.unstored = true;
    }
    if (look->memory.unstored && !saved->failed)
        store_if_due(look, changed);
}

/* In a cluster a failure may mean that another daemon has written, so the record is read anew. */
static void remember(tv_look *look) {
    tv_book_job *job = &look->job;
    tv_bytes *saved = &job->stored.saved;
    if (!look->owned || !job->record)
        return;
    if (saved->failed || (job->record_error.code != TV_OK && job->panel.core->peers)) {
        tv_bytes_free(&look->known->record);
        look->memory = (tv_look_memory){0};
        return;
    }
    const tv_bytes former = look->known->record;
    look->known->record = *saved;
    *saved = former;
    look->memory.revision = job->stored.revision;
}

static void on_done(tv_panel_job *panel) {
    tv_look *look = look_of(panel);
    const tv_error *error = &panel->error;
    /* An error that came before any symbol was seen is all that the message is made from. */
    if (error->code != TV_OK && !look->summed) {
        look->memory.sum = tv_crc32(error->message, strlen(error->message)) ^
                           tv_crc32(&look->job.limit, sizeof look->job.limit);
        look->is_new |= look->memory.sum != look->kept->sum;
    }
    remember(look);
    *look->kept = look->memory;
    look->done(look);
    tv_book_job_free(&look->job);
    free(look);
}

tv_look *tv_look_create(tv_core *core, tv_named_portfolio *known, tv_look_memory *memory) {
    known->owned = !core->peers || core->peers->owns(core->peers, known->name);
    if (!known->owned) {
        tv_bytes_free(&known->record);
        *memory = (tv_look_memory){.sum = memory->sum};
    }
    tv_look *look = calloc(1, sizeof *look);
    if (!look)
        return NULL;
    look->known = known;
    look->memory = *memory;
    look->kept = memory;
    look->owned = known->owned;
    look->job.stored.revision = memory->revision;
    tv_panel_job *panel = &look->job.panel;
    panel->core = core;
    panel->spec = tv_config_portfolio_spec(core->config);
    panel->paced = true;
    panel->ask = tv_command_run;
    panel->compute = compute;
    panel->done = on_done;
    if (tv_book_job_prepare(&look->job, known->name, NULL, &panel->error))
        return look;
    tv_book_job_free(&look->job);
    free(look);
    return NULL;
}

void tv_look_start(tv_look *look, void (*done)(tv_look *look), void *context) {
    look->done = done;
    look->context = context;
    tv_panel_job_start(&look->job.panel);
}

void tv_look_flush(const tv_core *core, const tv_named_portfolio *known, tv_look_memory *memory) {
    tv_stored_record stored = {.saved = known->record};
    tv_error error;
    memcpy(stored.name, known->name, sizeof stored.name);
    if (memory->unstored && !core->peers && tv_stored_record_write(&stored, core, &error))
        memory->unstored = false;
}
