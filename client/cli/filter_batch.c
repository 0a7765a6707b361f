#include "client/cli/filter_batch.h"

#include <sched.h>

enum { LANES_MAX = 64 };

/* A batch's symbols are dealt out among lanes, one for each core. */
typedef struct {
    cli_batch *batch;
    uint8_t *note_counts; /* of each of the batch's ticks */
    uint32_t index, count;
    tv_bytes notes;
    size_t notes_taken;
    pthread_t thread;
    bool running;
} lane;

static size_t note_acceptance(lane *own, cli_batch_tick *done) {
    done->undone = (uint8_t)tv_instrument_undone(done->instrument, &done->undone_after_ns);
    const tv_note *notes;
    const size_t count = tv_instrument_notes(done->instrument, &notes);
    for (size_t i = 0; i < count; i++)
        tv_put_raw(&own->notes, &(cli_batch_note){notes[i], done->symbol_index},
                   sizeof(cli_batch_note));
    return count;
}

/* Among several lanes, an update lies at its tick's place until they are gathered. */
static void *run_lane(void *context) {
    lane *own = context;
    cli_batch *batch = own->batch;
    for (size_t i = 0, updates = 0; i < batch->count; i++) {
        cli_batch_tick *next = &batch->ticks[i];
        if (own->count > 1 && next->symbol_index % own->count != own->index)
            continue;
        const size_t place = own->count > 1 ? i : updates;
        cli_batch_update *update = &batch->updates[place];
        bool updated = false;
        next->verdict = (uint8_t)tv_instrument_push(next->instrument, &next->tick, &updated);
        if (next->verdict == TV_ACCEPTED)
            own->note_counts[i] = (uint8_t)note_acceptance(own, next);
        next->updated = updated && tv_instrument_estimate(next->instrument, &update->estimate);
        if (!next->updated)
            continue;
        update->change = update->estimate.jump ? update->estimate.jump_size
                                               : tv_instrument_last_return(next->instrument);
        if (batch->risks)
            tv_instrument_risk(next->instrument, &batch->risks[place]);
        updates++;
    }
    return NULL;
}

/* Puts the updates and the notes in the order of their ticks. */
static void gather(cli_batch *batch, lane *lanes) {
    const uint32_t count = lanes[0].count;
    for (size_t i = 0, updates = 0; i < batch->count; i++) {
        const size_t size = lanes[0].note_counts[i] * sizeof(cli_batch_note);
        lane *own = size ? &lanes[batch->ticks[i].symbol_index % count] : NULL;
        if (own && !own->notes.failed) {
            tv_put_raw(&batch->notes, own->notes.data + own->notes_taken, size);
            own->notes_taken += size;
        }
        if (count == 1 || !batch->ticks[i].updated || updates++ == i)
            continue;
        batch->updates[updates - 1] = batch->updates[i];
        if (batch->risks)
            batch->risks[updates - 1] = batch->risks[i];
    }
}

static uint32_t count_lanes(const cli_batch *batch) {
    bool has_several = false;
    for (size_t i = 1; i < batch->count && !has_several; i++)
        has_several = batch->ticks[i].symbol_index != batch->ticks[0].symbol_index;
    cpu_set_t cores;
    if (!has_several || batch->count < CLI_BATCH_TICKS ||
        sched_getaffinity(0, sizeof cores, &cores) != 0)
        return 1;
    const int count = CPU_COUNT(&cores);
    return count < 1 ? 1 : count > LANES_MAX ? LANES_MAX : (uint32_t)count;
}

static void *run_batch(void *context) {
    cli_batch *batch = context;
    const uint32_t count = count_lanes(batch);
    uint8_t note_counts[CLI_BATCH_TICKS] = {0};
    lane lanes[LANES_MAX];
    for (uint32_t i = 0; i < count; i++) {
        lanes[i] = (lane){batch, note_counts, .index = i, .count = count};
        lanes[i].running =
            i > 0 && pthread_create(&lanes[i].thread, NULL, run_lane, &lanes[i]) == 0;
    }
    for (uint32_t i = 0; i < count; i++)
        if (lanes[i].running)
            pthread_join(lanes[i].thread, NULL);
        else
            run_lane(&lanes[i]);
    gather(batch, lanes);
    for (uint32_t i = 0; i < count; i++)
        tv_bytes_free(&lanes[i].notes);
    return NULL;
}

void cli_batch_start(cli_batch *batch) {
    batch->running = batch->count == CLI_BATCH_TICKS &&
                     pthread_create(&batch->thread, NULL, run_batch, batch) == 0;
    if (!batch->running)
        run_batch(batch);
}

void cli_batch_finish(cli_batch *batch) {
    if (batch->running)
        pthread_join(batch->thread, NULL);
    batch->running = false;
}
