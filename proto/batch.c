#include "proto/batch.h"

#include "proto/decoding.h"
#include "proto/tick_kinds.h"

#include <math.h>
#include <string.h>

/* The first byte is never part of UTF-8, so a batch cannot be mistaken for JSON or a topic. */
static const uint8_t magic[] = {0xF7, 'T', 'V'};

/* A record starts with one byte: the kind, and these flags. Then come 64-bit words. */
enum { KIND_MASK = 0x0F, HAS_SEQ = 0x10, IS_CALL = 0x20, HAS_EXTRA = 0x40 };
enum { WORD = 8, COUNT_OFFSET = 4, EXTRA_WORD = 5 };

_Static_assert(offsetof(tv_tick, option.expiry_ns) == offsetof(tv_tick, price) + 4 * (size_t)WORD,
               "an observation's words are copied as one run");
_Static_assert(offsetof(tv_tick, bar.split) == offsetof(tv_tick, price) + 5 * (size_t)WORD,
               "a bar's split and dividend are one more word of that run");

static unsigned head_without_seq(const tv_tick *tick) {
    const bool is_call = tick->kind == TV_TICK_OPTION && tick->option.is_call;
    const bool has_extra =
        tv_tick_has_actions(tick) || (tick->kind == TV_TICK_OPTION && tick->option.yield != 0);
    return tick->kind | (is_call ? IS_CALL : 0U) | (has_extra ? HAS_EXTRA : 0U);
}

static size_t word_count(unsigned head) {
    return tv_tick_forms[head & KIND_MASK].word_count + ((head & HAS_EXTRA) != 0);
}

/* An option's extra word is its yield, as a double. */
static uint64_t word_of(const tv_tick *tick, size_t index) {
    uint64_t word;
    if (index == EXTRA_WORD && tick->kind == TV_TICK_OPTION)
        memcpy(&word, &(double){tick->option.yield}, WORD);
    else
        memcpy(&word, (const uint8_t *)tick + offsetof(tv_tick, price) + index * WORD, WORD);
    return word;
}

void tv_put_tick(tv_bytes *out, const tv_tick *tick) {
    const unsigned head = head_without_seq(tick);
    const size_t words = word_count(head);
    uint8_t *at = tv_bytes_extend(out, 1 + WORD * (1 + tick->has_seq + words));
    if (!at)
        return;
    *at++ = (uint8_t)(head | (tick->has_seq ? HAS_SEQ : 0U));
    memcpy(at, &tick->time_ns, WORD);
    if (tick->has_seq)
        memcpy(at += WORD, &tick->seq, WORD);
    for (size_t i = 0; i < words; i++)
        memcpy(at += WORD, &(uint64_t){word_of(tick, i)}, WORD);
}

/* Multiplicative hashing by the golden ratio, with a shift that brings the high bits down. */
uint64_t tv_tick_fingerprint(const tv_tick *tick) {
    const unsigned head = head_without_seq(tick);
    uint64_t hash = head;
    for (size_t i = 0; i < word_count(head); i++) {
        hash = (hash ^ word_of(tick, i)) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    return hash ? hash : 1;
}

/* Fails `in` only when the record's length is in doubt. */
static void get_record(tv_cursor *in, tv_tick *tick) {
    memset(tick, 0, sizeof *tick);
    const unsigned head = tv_get_u8(in), kind = head & KIND_MASK;
    const unsigned allowed = KIND_MASK | HAS_SEQ |
                             (kind == TV_TICK_OPTION ? IS_CALL | HAS_EXTRA : 0) |
                             (kind == TV_TICK_BAR ? HAS_EXTRA : 0);
    in->failed |= kind >= TV_TICK_KIND_COUNT || (head & ~allowed);
    if (in->failed)
        return;
    tick->kind = (tv_tick_kind)kind;
    tick->has_seq = head & HAS_SEQ;
    const size_t words = word_count(head);
    const uint8_t *at = tv_get_raw(in, WORD * (1 + tick->has_seq + words));
    if (!at)
        return;
    memcpy(&tick->time_ns, at, WORD);
    if (tick->has_seq)
        memcpy(&tick->seq, at += WORD, WORD);
    for (size_t i = 0; i < words; i++)
        memcpy((uint8_t *)tick + offsetof(tv_tick, price) + i * WORD, at += WORD, WORD);
    if (kind == TV_TICK_OPTION) {
        double yield = 0;
        if (head & HAS_EXTRA)
            memcpy(&yield, at, WORD);
        tick->option.is_call = head & IS_CALL;
        tv_option_set_yield(tick, yield);
    } else if (head & HAS_EXTRA) {
        tv_bar_set_actions(tick, tick->bar.split, tick->bar.dividend);
    }
}

void tv_get_tick(tv_cursor *in, tv_tick *tick) {
    get_record(in, tick);
    in->failed |= tick->seq < 0;
}

void tv_batch_clear(tv_batch *batch) {
    tv_bytes_clear(&batch->frame);
    batch->count = 0;
}

void tv_batch_add(tv_batch *batch, const char *symbol, const tv_tick *tick) {
    tv_bytes *frame = &batch->frame;
    if (!batch->count) {
        tv_put_raw(frame, magic, sizeof magic);
        tv_put_u8(frame, TV_BATCH_VERSION);
        tv_put_u32(frame, 0);
    }
    if (frame->failed)
        return;
    const size_t length = strnlen(symbol, TV_SYMBOL_MAX);
    const uint8_t *last = frame->data + batch->symbol_offset;
    if (batch->count && last[0] == length && memcmp(last + 1, symbol, length) == 0) {
        tv_put_u8(frame, 0);
    } else {
        batch->symbol_offset = frame->size;
        tv_put_u8(frame, (uint8_t)length);
        tv_put_raw(frame, symbol, length);
    }
    tv_put_tick(frame, tick);
    batch->count++;
    memcpy(frame->data + COUNT_OFFSET, &batch->count, sizeof batch->count);
}

bool tv_is_batch(const char *payload, size_t size) {
    return size >= sizeof magic && memcmp(payload, magic, sizeof magic) == 0;
}

static void check_numbers(tv_decoded_tick *out) {
    tv_tick *tick = &out->tick;
    const tv_tick_form *form = &tv_tick_forms[tick->kind];
    bool in_range = tv_time_round(tick->time_ns, &tick->time_ns), finite = true;
    for (size_t i = 0; i < form->word_count; i++) {
        void *value = tv_tick_word_in(tick, &form->words[i]);
        if (form->words[i].type == TV_TICK_WORD_TIME)
            in_range = in_range && tv_time_round(*(int64_t *)value, value);
        else if (isfinite(*(double *)value))
            continue;
        else if (form->words[i].type == TV_TICK_WORD_OF_BAR)
            *(double *)value = NAN;
        else
            finite = false;
    }
    if (!in_range)
        tv_refuse_tick(out, TV_MALFORMED, "a time is outside the years 1678 to 2261");
    else if (tick->seq < 0)
        tv_refuse_tick(out, TV_MALFORMED, "seq is negative");
    else if (!finite)
        tv_refuse_tick(out, TV_NOT_FINITE, tv_verdict_reason(TV_NOT_FINITE));
}

/* A length of zero repeats the previous record's symbol. */
static void get_symbol(tv_cursor *in, const tv_decoded_tick *previous, tv_decoded_tick *out) {
    const size_t length = tv_get_u8(in);
    if (length) {
        const char *symbol = (const char *)tv_get_raw(in, length);
        if (symbol)
            tv_name_tick(out, symbol, length);
    } else if (previous && previous->symbol_length) {
        out->symbol_length = previous->symbol_length;
        memcpy(out->symbol, previous->symbol, sizeof out->symbol);
    } else {
        tv_refuse_tick(out, TV_MALFORMED, previous ? previous->reason : "symbol is empty");
    }
}

bool tv_decode_batch(tv_decoding *job) {
    tv_cursor in = {(const uint8_t *)job->message->payload, job->message->payload_size, false};
    tv_get_raw(&in, sizeof magic);
    const unsigned version = tv_get_u8(&in);
    if (!in.failed && version != TV_BATCH_VERSION)
        return TV_FAIL(job->error, TV_ERR_VERSION,
                       "binary batch has version %u, and this tickvol reads version %d: upgrade it",
                       version, TV_BATCH_VERSION);
    const uint32_t count = tv_get_u32(&in);
    for (uint32_t i = 0; i < count && !in.failed; i++) {
        tv_decoded_tick *out = tv_decoding_add(job);
        if (!out)
            return false;
        get_symbol(&in, i ? out - 1 : NULL, out);
        get_record(&in, &out->tick);
        if (out->verdict == TV_ACCEPTED)
            check_numbers(out);
    }
    if (in.failed)
        return TV_FAIL(job->error, TV_ERR_INVALID,
                       "binary batch is cut short or has an unknown kind of tick, at byte %zu",
                       job->message->payload_size - in.left);
    return !in.left || TV_FAIL(job->error, TV_ERR_INVALID,
                               "binary batch has %zu bytes after the %u ticks that it announces",
                               in.left, count);
}
