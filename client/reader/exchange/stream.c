#include "client/reader/exchange/stream.h"

#include "proto/base/utf8.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    LOOK_BACK = 64,    /* for a symbol's tick before this one: bounds the work in a long message */
    QUOTED_MAX = 400,  /* bytes of an error */
    SHOWN_MAX = 10000, /* errors, since remarks are kept */
    UNSEEN = 0,
    FROM_TRADES = 2, /* or quotes. What stands for candles is odd. */
};

void tv_stream_free(tv_stream *stream) {
    tv_bytes_free(&stream->sources);
}

/* The fills of one order share a time, and only their ids tell their order. */
static int compare_ticks(const tv_tick *a, const tv_tick *b) {
    if (a->time_ns != b->time_ns)
        return a->time_ns > b->time_ns ? 1 : -1;
    const int64_t a_seq = a->has_seq ? a->seq : -1, b_seq = b->has_seq ? b->seq : -1;
    return (a_seq > b_seq) - (a_seq < b_seq);
}

static int compare_places(const void *left, const void *right, void *ticks) {
    const size_t a = *(const size_t *)left, b = *(const size_t *)right;
    const tv_decoded_tick *all = ticks;
    const int order = compare_ticks(&all[a].tick, &all[b].tick);
    return order ? order : (a > b) - (a < b);
}

/* The steps within each symbol that go back, and those that go on. */
static void count_steps(const tv_tick_list *list, size_t *back, size_t *on) {
    *back = *on = 0;
    for (size_t i = 1; i < list->count; i++) {
        const tv_decoded_tick *tick = &list->ticks[i];
        for (size_t steps = 1; steps <= i && steps <= LOOK_BACK && !tick->verdict; steps++) {
            const tv_decoded_tick *before = tick - steps;
            if (before->verdict || strcmp(before->symbol, tick->symbol) != 0)
                continue;
            const int order = compare_ticks(&before->tick, &tick->tick);
            *back += order > 0;
            *on += order < 0;
            break;
        }
    }
}

bool tv_order_oldest_first(tv_tick_list *list) {
    size_t back, on;
    count_steps(list, &back, &on);
    if (!back)
        return true;
    const size_t count = list->count;
    size_t *places = malloc(count * sizeof *places);
    tv_decoded_tick *given = malloc(count * sizeof *given);
    const bool has_room = places && given;
    if (has_room) {
        /* Ticks that tie keep their order, so a list that runs backwards is first turned round. */
        for (size_t i = 0; i < count; i++) {
            given[i] = list->ticks[back > on ? count - 1 - i : i];
            places[i] = i;
        }
        qsort_r(places, count, sizeof *places, compare_places, given);
        for (size_t i = 0; i < count; i++)
            list->ticks[i] = given[places[i]];
    }
    free(places);
    free(given);
    return has_room;
}

/* An id names a trade wherever it comes again. Without one, only the same message is known for a
 * replay. A candle's revisions are news, whatever they share. */
void tv_take_fingerprint(tv_parsed_row *record, uint64_t id, uint64_t message_hash, size_t place) {
    const tv_tick *tick = &record->tick;
    const bool named = (id || tick->has_seq) && tick->kind != TV_TICK_BAR;
    const bool timed = record->stamp != TV_STAMP_ARRIVAL;
    uint64_t parts[] = {tick->kind, timed ? (uint64_t)tick->time_ns : 0, named ? id : place,
                        tick->has_seq ? (uint64_t)tick->seq : 0, 0};
    memcpy(&parts[4], &tick->price, sizeof tick->price);
    record->fingerprint =
        tv_span_hash((tv_span){(const char *)parts, sizeof parts}, named ? 0 : message_hash) | 1;
    record->named = named;
}

tv_read_status tv_stream_admit(tv_stream *stream, const tv_parsed_row *record, uint64_t candles,
                               tv_error *error) {
    tv_bytes *sources = &stream->sources;
    while (sources->size / sizeof(uint64_t) <= record->symbol && !sources->failed)
        tv_put_u64(sources, UNSEEN);
    if (sources->failed)
        return tv_read_out_of_memory(error);
    uint64_t *source = (uint64_t *)sources->data + record->symbol;
    if (!candles || *source == UNSEEN)
        *source = candles ? candles : FROM_TRADES;
    if (!candles || *source == candles)
        return TV_READ_TICK;
    if (!stream->spare_candles++ && !stream->context->input.regular)
        tv_remark(stream->context, "passing over candles of %s, which has other ticks",
                  stream->context->symbols.names[record->symbol]);
    return TV_READ_IDLE;
}

/* A live feed may never come to its summary, so it tells of the first. */
void tv_stream_note_off_market(tv_stream *stream, size_t count, uint64_t line) {
    if (count && !stream->off_market && !stream->context->input.regular)
        tv_remark(stream->context,
                  "line %" PRIu64 ": skipping prints that the exchange marks as off its market",
                  line);
    stream->off_market += count;
}

/* False for one that has been shown. */
static bool quote_once(tv_stream *stream, tv_line line, const char *deed) {
    const uint64_t hash = tv_span_hash(line.text, 0);
    for (size_t i = 0; i < stream->shown_count && i < TV_ERRORS_KEPT; i++)
        if (stream->shown_errors[i] == hash)
            return false;
    if (stream->shown_count == SHOWN_MAX)
        return false;
    stream->shown_errors[stream->shown_count++ % TV_ERRORS_KEPT] = hash;
    size_t length = 0;
    uint32_t character;
    for (size_t size; length < line.text.size && length < QUOTED_MAX; length += size)
        if (!(size = tv_utf8_next(line.text.at + length, line.text.size - length, &character)))
            break;
    tv_remark(stream->context, "line %" PRIu64 ": the exchange %s: %.*s%s", line.number, deed,
              (int)length, line.text.at, length < line.text.size ? "..." : "");
    return true;
}

void tv_stream_note_error(tv_stream *stream, tv_line line) {
    stream->errors++;
    quote_once(stream, line, "reports an error");
}

void tv_stream_note_notice(tv_stream *stream, tv_line line) {
    stream->shown_notices += quote_once(stream, line, "gives notice");
}

void tv_stream_sum_up(tv_stream *stream) {
    if (stream->off_market)
        tv_remark(stream->context,
                  "skipped %" PRIu64 " print%s that the exchange marks as off its market",
                  stream->off_market, stream->off_market == 1 ? "" : "s");
    if (stream->spare_candles)
        tv_remark(stream->context,
                  "passed over %" PRIu64 " candle%s of symbols that have other ticks",
                  stream->spare_candles, stream->spare_candles == 1 ? "" : "s");
    if (stream->errors > stream->shown_count - stream->shown_notices)
        tv_remark(stream->context, "the exchange reported %" PRIu64 " errors in all",
                  stream->errors);
    stream->off_market = stream->spare_candles = stream->errors = 0;
}
