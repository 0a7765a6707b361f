#include "daemon/net/pending_acks.h"

#include "daemon/net/router.h"
#include "proto/encode.h"

void tv_pending_acks_clear(tv_pending_acks *pending_acks) {
    tv_bytes_clear(&pending_acks->records);
    pending_acks->answered_bytes = pending_acks->answered_ticks = 0;
}

bool tv_pending_acks_add(tv_pending_acks *pending_acks, tv_frames *request, size_t envelope_frames,
                         size_t ticks, const char *refusal) {
    tv_bytes *out = &pending_acks->records;
    const size_t size = out->size;
    tv_put_u64(out, ticks);
    tv_put_text(out, refusal ? refusal : "");
    tv_envelope_put(out, request, envelope_frames);
    if (!out->failed)
        return true;
    out->size = size;
    return out->failed = false;
}

static void put_acknowledgement(tv_bytes *out, const tv_tick_batch *batch, size_t first,
                                size_t count) {
    size_t accepted = 0, notes = 0;
    for (size_t i = 0; i < count; i++) {
        accepted += batch->items[first + i].verdict == TV_ACCEPTED;
        notes += batch->items[first + i].has_note;
    }
    tv_encode_ack_begin(out, accepted);
    for (size_t i = 0; i < count && accepted < count; i++) {
        const tv_tick_batch_item *item = &batch->items[first + i];
        if (item->verdict != TV_ACCEPTED)
            tv_encode_ack_refusal(out, i, item->verdict, item->symbol_length ? NULL : item->reason);
    }
    for (size_t i = 0, told = 0; told < notes && told < TV_GUESSES_TOLD; i++) {
        const tv_tick_batch_item *item = &batch->items[first + i];
        if (!item->has_note)
            continue;
        const char *symbol = tv_tick_batch_symbol(batch, item);
        char text[TV_NOTE_TEXT_SIZE];
        tv_note_explain(&item->note, symbol, text);
        tv_encode_ack_warning(out, told++ == 0, symbol, text + strlen(symbol) + strlen(": "));
    }
    tv_encode_ack_end(out);
}

bool tv_pending_acks_answer(tv_pending_acks *pending_acks, const tv_tick_batch *batch,
                            tv_socket *socket, tv_bytes *scratch) {
    const tv_bytes *records = &pending_acks->records;
    while (pending_acks->answered_bytes < records->size) {
        tv_cursor in = {records->data + pending_acks->answered_bytes,
                        records->size - pending_acks->answered_bytes, false};
        const size_t ticks = tv_get_u64(&in);
        tv_error refusal;
        tv_get_text(&in, refusal.message, sizeof refusal.message);
        tv_bytes_clear(scratch);
        if (*refusal.message)
            tv_encode_failure(scratch, refusal.message);
        else
            put_acknowledgement(scratch, batch, pending_acks->answered_ticks, ticks);
        if (scratch->failed)
            return false;
        tv_router_reply(socket, &in, scratch->data, scratch->size);
        pending_acks->answered_bytes = records->size - in.left;
        pending_acks->answered_ticks += ticks;
    }
    return true;
}
