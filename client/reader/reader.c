/* parser -> interleaving -> backlog (only at the start) -> fills -> pick -> timeline -> the caller.
 */
#include "client/reader/reader.h"

#include "client/reader/backlog.h"
#include "client/reader/fills.h"
#include "client/reader/interleaving.h"
#include "client/reader/parser.h"
#include "client/reader/pick.h"
#include "client/reader/timeline.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* So many steps in time show the order; no more rows than the second are held to see them. */
enum { ORDER_STEPS = 2000, HELD_MAX = 1 << 18 };
/* Even a coin's daily log returns are smaller than this on average. */
static const double PERCENT_MEAN_MIN = 0.15;
static const int64_t DAY_NS = 86400 * TV_NS_PER_S;

typedef enum { HOLDING, COLLECTING, RELEASING, STREAMING, FINISHED } phase;

struct tv_reader {
    tv_context context;
    tv_parser parser;
    tv_interleaving interleaving;
    tv_backlog backlog;
    tv_fills fills;
    tv_pick pick;
    tv_timeline timeline;
    phase phase;
    tv_read_status put_off; /* what came while records waited among the fills; else TICK */
    tv_error failure;       /* if that is FAILED */
    bool input_ended, described, encoding_said;
    size_t remarks_given; /* bytes */
};

/* A negative `fd` has the path opened. */
tv_reader *tv_reader_open_descriptor(int fd, const char *name, const tv_reader_options *options,
                                     tv_error *error) {
    tv_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        tv_read_out_of_memory(error);
        return NULL;
    }
    tv_context *context = &reader->context;
    if (!tv_choices_parse(&context->choices, options, error) ||
        !tv_input_open(&context->input, fd, name, error)) {
        free(reader);
        return NULL;
    }
    context->input.table = options->table;
    reader->timeline.context = context;
    if (tv_pick_start(&reader->pick, context, name, error) &&
        tv_parser_open(&reader->parser, context, error))
        return reader;
    tv_reader_close(reader);
    return NULL;
}

tv_reader *tv_reader_open(const char *path, const tv_reader_options *options, tv_error *error) {
    return tv_reader_open_descriptor(strcmp(path, "-") == 0 ? STDIN_FILENO : -1, path, options,
                                     error);
}

void tv_reader_close(tv_reader *reader) {
    if (!reader)
        return;
    tv_parser_close(&reader->parser);
    tv_interleaving_free(&reader->interleaving);
    tv_backlog_free(&reader->backlog);
    tv_fills_free(&reader->fills);
    tv_timeline_free(&reader->timeline);
    tv_input_close(&reader->context.input);
    tv_symbols_free(&reader->context.symbols);
    tv_spool_free(&reader->context.rewritten);
    tv_bytes_free(&reader->context.origin);
    tv_bytes_free(&reader->context.layout);
    tv_bytes_free(&reader->context.unused);
    tv_bytes_free(&reader->context.remarks);
    free(reader);
}

static void describe(tv_reader *reader, const tv_parsed_row *record) {
    tv_context *context = &reader->context;
    tv_bytes *line = &context->layout;
    if (record->stamp == TV_STAMP_LOCAL)
        tv_put_format(line, "; times in %s",
                      context->choices.zone ? context->choices.text.timezone : "UTC");
    if (record->stamp == TV_STAMP_ARRIVAL && !record->fingerprint && reader->parser.messages)
        tv_put_format(line, "; no time given, so the moment of arrival");
    if (reader->backlog.reversed)
        tv_put_format(line, "; newest first, so reversed");
    tv_put_raw(line, context->origin.data, context->origin.size);
    tv_parser_describe_input(&reader->parser, line);
    if (context->zone.text[0] && !context->choices.zone && record->stamp == TV_STAMP_LOCAL &&
        record->tick.time_ns % DAY_NS)
        tv_remark(context,
                  "warning: the download names the zone %s, but times that carry none are "
                  "taken as UTC: give --timezone %s",
                  context->zone.text, context->zone.text);
    if (context->input.table && !context->table_chosen)
        tv_remark(context, "warning: --table has no effect, since there is only one here");
    tv_remark(context, "%.*s", (int)line->size, line->size ? (const char *)line->data : "");
    reader->described = true;
    reader->encoding_said = tv_lines_encoding(reader->parser.lines) != NULL;
}

/* For when the account is already given, or a failure means that there will be none. */
static void say_encoding(tv_reader *reader) {
    const char *encoding = tv_lines_encoding(reader->parser.lines);
    if (!encoding || reader->encoding_said || reader->context.choices.text.encoding)
        return;
    tv_remark(&reader->context,
              "text that is not UTF-8 is taken as %s; if that is wrong, give --encoding", encoding);
    reader->encoding_said = true;
}

static void warn_of_percentages(tv_reader *reader) {
    double total = 0, count = 0;
    for (size_t i = 0; i < reader->backlog.count; i++) {
        const tv_parsed_row *record = tv_backlog_tick_at(&reader->backlog, i);
        if (!record || record->tick.kind != TV_TICK_RETURN)
            continue;
        total += fmin(fabs(record->tick.change.log_return), 1);
        count++;
    }
    if (total > PERCENT_MEAN_MIN * count && !reader->context.choices.return_unit)
        tv_remark(&reader->context,
                  "warning: these returns look like percentages, yet are taken as log returns, "
                  "where 0.01 is 1%%; if they are in percent, give --return-unit percent");
}

static bool release(tv_reader *reader, tv_error *error) {
    if (reader->backlog.ticks && !tv_pick_decide(&reader->pick, reader->input_ended, error))
        return false;
    warn_of_percentages(reader);
    for (size_t i = 0; i < reader->backlog.count; i++) {
        const tv_parsed_row *record = tv_backlog_tick_at(&reader->backlog, i);
        if (record && tv_timeline_watch_clock(&reader->timeline, record))
            break;
    }
    reader->phase = RELEASING;
    return true;
}

static bool runs_backwards(const tv_reader *reader, bool idle) {
    const tv_direction said = reader->context.choices.direction;
    const tv_backlog *backlog = &reader->backlog;
    if (said)
        return said == TV_NEWEST_FIRST;
    /* One late tick at the start of a live feed must not hold it up for ever. */
    return backlog->downs > backlog->ups + (idle ? 2 : 0);
}

static bool has_seen_enough(const tv_reader *reader) {
    const tv_backlog *backlog = &reader->backlog;
    const bool order_shown = backlog->ups + backlog->downs >= ORDER_STEPS ||
                             (reader->pick.exchange && backlog->ticks >= ORDER_STEPS);
    const bool can_pick = reader->pick.mode != TV_PICK_UNDECIDED || reader->context.input.regular;
    return (order_shown && can_pick) || backlog->count >= HELD_MAX;
}

/* It is a refusal only while no tick has been given out, and the symbol is the reader's own guess.
 * A table's first rows have been checked with its layout. */
static tv_read_status report_interleaving(tv_reader *reader, tv_error *error) {
    const tv_interleaving *seen = &reader->interleaving;
    tv_context *context = &reader->context;
    const tv_reader_options *given = &context->choices.text;
    const bool is_json = reader->parser.messages;
    if (given->symbol_column && strcmp(given->symbol_column, "none") == 0)
        return TV_READ_TICK;
    tv_error doubt;
    tv_error_set(&doubt, TV_ERR_INVALID,
                 "the price of %s keeps jumping, as from %g to %g on line %" PRIu64
                 ", as if its rows were of several instruments; name what tells them apart with %s",
                 context->symbols.names[seen->symbol], seen->from, seen->to, seen->line,
                 is_json ? "--map 'symbol=KEY time=KEY price=KEY'" : "--symbol-column");
    if (is_json && !reader->described && seen->symbol == context->unnamed && !given->map &&
        !given->exchange) {
        tv_error_set(error, doubt.code, "ambiguous: %s", doubt.message);
        return TV_READ_FAILED;
    }
    tv_remark(context, "warning: %s", doubt.message);
    return TV_READ_TICK;
}

static tv_read_status parse_next(tv_reader *reader, tv_parsed_row *record, int timeout_ms,
                                 tv_error *error) {
    const tv_read_status status = tv_parser_next(&reader->parser, record, timeout_ms, error);
    if (status != TV_READ_TICK || reader->interleaving.found)
        return status;
    if (!tv_interleaving_observe(&reader->interleaving, record))
        return tv_read_out_of_memory(error);
    return reader->interleaving.found ? report_interleaving(reader, error) : status;
}

/* Reads into the backlog. TICK once that is ready to be given out. */
static tv_read_status hold(tv_reader *reader, int timeout_ms, tv_error *error) {
    tv_backlog *backlog = &reader->backlog;
    for (;;) {
        const bool deciding = reader->phase == HOLDING && backlog->count;
        const int grace_ms = reader->pick.mode == TV_PICK_UNDECIDED && backlog->ticks >= ORDER_STEPS
                                 ? TV_GRACE_MS
                                 : 0;
        tv_parsed_row record;
        const tv_read_status status =
            parse_next(reader, &record, deciding ? grace_ms : timeout_ms, error);
        const bool idle = status == TV_READ_IDLE;
        if (status == TV_READ_FAILED || (idle && !deciding))
            return status;
        reader->input_ended = status == TV_READ_END;
        if (!idle && !reader->input_ended) {
            if (!tv_backlog_add(backlog, status, &record, &reader->context.fault, error))
                return TV_READ_FAILED;
            if (status == TV_READ_TICK)
                tv_pick_observe(&reader->pick, &record);
            if (reader->phase == COLLECTING && backlog->count % HELD_MAX == 0)
                return TV_READ_IDLE; /* so that the caller can show the progress */
            if (reader->phase == COLLECTING || !has_seen_enough(reader))
                continue;
        }
        if (reader->phase == HOLDING)
            backlog->reversed = runs_backwards(reader, idle);
        if (backlog->reversed && !reader->input_ended)
            reader->phase = COLLECTING;
        else
            return release(reader, error) ? TV_READ_TICK : TV_READ_FAILED;
    }
}

static tv_read_status next_in_order(tv_reader *reader, tv_parsed_row *record, int timeout_ms,
                                    tv_error *error) {
    while (reader->phase < STREAMING) {
        tv_backlog *backlog = &reader->backlog;
        tv_read_status status = TV_READ_TICK;
        if (reader->phase != RELEASING &&
            (status = hold(reader, timeout_ms, error)) != TV_READ_TICK)
            return status;
        if ((status = tv_backlog_take(backlog, record, &reader->context.fault, error)) !=
            TV_READ_END)
            return status;
        /* Rows without a tick have shown nothing, so the holding then begins again. */
        reader->phase = backlog->ticks || reader->input_ended ? STREAMING : HOLDING;
        tv_backlog_free(backlog);
    }
    return reader->input_ended ? TV_READ_END : parse_next(reader, record, timeout_ms, error);
}

/* A row without a tick may overtake those that wait. */
static tv_read_status next_unfilled(tv_reader *reader, tv_parsed_row *record, int timeout_ms,
                                    tv_error *error) {
    tv_fills *fills = &reader->fills;
    while (!tv_fills_take(fills, reader->put_off != TV_READ_TICK, record)) {
        const tv_read_status put_off = reader->put_off;
        reader->put_off = TV_READ_TICK;
        if (put_off == TV_READ_FAILED)
            *error = reader->failure;
        if (put_off > TV_READ_IDLE)
            return put_off;
        const bool waiting = tv_fills_are_waiting(fills);
        const tv_read_status status =
            next_in_order(reader, record, waiting ? TV_GRACE_MS : timeout_ms, error);
        if (status == TV_READ_TICK && (waiting || record->daily)) {
            if (!tv_fills_add(fills, record))
                return tv_read_out_of_memory(error);
        } else if (waiting && status > TV_READ_MISSING) {
            reader->put_off = status;
            if (status == TV_READ_FAILED)
                reader->failure = *error;
        } else {
            return status;
        }
    }
    return TV_READ_TICK;
}

static tv_read_status finish(tv_reader *reader, tv_error *error) {
    const tv_timeline *timeline = &reader->timeline;
    reader->phase = FINISHED;
    tv_fills_report(&reader->fills, &reader->context);
    if (timeline->replays)
        tv_remark(&reader->context, "passed over %" PRIu64 " that the exchange replayed",
                  timeline->replays);
    /* Those who feed an instrument hear of each late tick from it. */
    if (timeline->setbacks &&
        (reader->context.choices.text.as_recorded || 20 * timeline->setbacks > timeline->ticks))
        tv_remark(&reader->context,
                  "warning: time steps back %" PRIu64 " time%s, first on line %" PRIu64
                  "; rows are never sorted, and a filter drops those that come late",
                  timeline->setbacks, timeline->setbacks == 1 ? "" : "s",
                  timeline->first_setback_line);
    return tv_pick_finish(&reader->pick, error) ? TV_READ_END : TV_READ_FAILED;
}

tv_read_status tv_reader_next(tv_reader *reader, tv_row *row, int timeout_ms, tv_error *error) {
    const tv_context *context = &reader->context;
    if (reader->phase == FINISHED)
        return TV_READ_END;
    tv_parsed_row record = {0};
    tv_read_status status;
    do {
        status = next_unfilled(reader, &record, timeout_ms, error);
        if (status != TV_READ_TICK)
            break;
        if (!reader->described)
            describe(reader, &record);
        status = tv_pick_apply(&reader->pick, &record, error);
        if (status == TV_READ_TICK)
            status = tv_timeline_place(&reader->timeline, &record, &row->symbol_index, error);
    } while (status == TV_READ_IDLE);
    if (status == TV_READ_END && !reader->described && context->layout.size)
        describe(reader, &(tv_parsed_row){0});
    if (reader->described || status == TV_READ_FAILED)
        say_encoding(reader);
    if (status == TV_READ_END)
        return finish(reader, error);
    row->tick = record.tick;
    row->symbol = context->symbols.names[record.symbol];
    row->line = record.line;
    row->problem = context->fault.problem;
    row->excerpt = context->fault.excerpt.text;
    return status;
}

const char *tv_reader_remark(tv_reader *reader) {
    const tv_bytes *remarks = &reader->context.remarks;
    if (reader->remarks_given >= remarks->size || remarks->failed)
        return NULL;
    const char *remark = (const char *)remarks->data + reader->remarks_given;
    reader->remarks_given += strlen(remark) + 1;
    return remark;
}

double tv_reader_progress(const tv_reader *reader) {
    const tv_backlog *backlog = &reader->backlog;
    if (backlog->reversed && backlog->given > backlog->count)
        return (double)(backlog->given - backlog->count) / (double)backlog->count;
    return tv_source_progress(tv_lines_source(reader->parser.lines));
}
