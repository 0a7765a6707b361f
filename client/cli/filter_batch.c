#include "client/cli/filter_batch.h"

static void note_acceptance(cli_batch *batch, cli_batch_tick *done) {
    done->undone = (uint8_t)tv_instrument_undone(done->instrument, &done->undone_after_ns);
    const tv_note *notes;
    for (size_t i = 0, count = tv_instrument_notes(done->instrument, &notes); i < count; i++)
        tv_put_raw(&batch->notes, &(cli_batch_note){notes[i], done->symbol_index},
                   sizeof(cli_batch_note));
}

static void *run_batch(void *context) {
    cli_batch *batch = context;
    cli_batch_update *update = batch->updates;
    for (cli_batch_tick *next = batch->ticks; next < batch->ticks + batch->count; next++) {
        bool updated = false;
        next->verdict = (uint8_t)tv_instrument_push(next->instrument, &next->tick, &updated);
        if (next->verdict == TV_ACCEPTED)
            note_acceptance(batch, next);
        next->updated = updated && tv_instrument_estimate(next->instrument, &update->estimate);
        if (!next->updated)
            continue;
        update->change = update->estimate.jump ? update->estimate.jump_size
                                               : tv_instrument_last_return(next->instrument);
        if (batch->risks)
            tv_instrument_risk(next->instrument, &batch->risks[update - batch->updates]);
        update++;
    }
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
