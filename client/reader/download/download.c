#include "client/reader/download/download.h"

#include "client/reader/download/plan.h"
#include "client/reader/download/tabulate.h"
#include "client/reader/exchange/recogniser.h"
#include "client/reader/json/keys.h"
#include "proto/json_load.h"
#include "proto/message.h"

enum {
    MESSAGE_SIZE_MAX = 1 << 20,    /* a longer value is not worth loading whole */
    PIPED_ROWS_SIZE_MAX = 1 << 24, /* are taken back into memory if the pipe stays open */
    PAGE_ROWS_MIN = 20,            /* fewer in each of many values are a feed's */
    END_WAIT_MS = 500,             /* for a pipe to close behind a download */
};

/* What the first value is to the parser of messages. */
typedef struct {
    bool own, exchange_ticks, exchange_other, mappable;
    bool recording; /* it is an array of an exchange's messages */
} verdict;

static void follow_brackets(tv_download *download, tv_span text) {
    for (size_t i = 0; i < text.size && !download->closed; i++) {
        const char c = text.at[i];
        download->closed = tv_brackets_take(&download->brackets, c) && (c == '}' || c == ']') &&
                           download->brackets.depth <= 0;
    }
}

static tv_flow gather(tv_download *download, tv_lines *lines, int timeout_ms, tv_error *error) {
    tv_span text;
    const tv_flow flow = tv_lines_take_text(lines, &text, timeout_ms, error);
    download->ended = flow == TV_FLOW_END;
    if (flow != TV_FLOW_DATA)
        return flow;
    follow_brackets(download, text);
    tv_put_raw(&download->text.tail, text.at, text.size);
    return tv_spool_settle(&download->text, error) ? flow : TV_FLOW_FAILED;
}

static json_t *load(const tv_spool *spool, int64_t start, int64_t end) {
    tv_bytes text = {0};
    const size_t size = (size_t)(end - start);
    json_t *value = size && size <= MESSAGE_SIZE_MAX && tv_bytes_extend(&text, size) &&
                            tv_spool_get(spool, start, text.data, size, NULL)
                        ? tv_json_load((const char *)text.data, size, TV_DEFAULT_MAX_DEPTH, NULL)
                        : NULL;
    tv_bytes_free(&text);
    return value;
}

/* Whether the value is a tick of our protocol, or an array that begins with one. */
static bool is_own(const tv_spool *spool, tv_error *error) {
    tv_walk walk;
    tv_word key;
    tv_walk_start(&walk, spool, 0, error);
    int64_t start = tv_walk_offset(&walk);
    tv_token token = tv_walk_value(&walk);
    if (token == TV_TOKEN_ARRAY && tv_walk_next(&walk, token, &key)) {
        start = tv_walk_offset(&walk);
        token = tv_walk_value(&walk);
    }
    tv_walk_skip(&walk, token);
    json_t *first = load(spool, start, walk.start + (int64_t)walk.at);
    const bool own = tv_keys_are_own(first);
    json_decref(first);
    return own;
}

/* Whether an exchange's ticks are among the values from `offset` on, or among the elements of the
 * array that is there. */
static bool finds_ticks(const tv_spool *spool, const tv_recogniser *recogniser, int64_t offset,
                        bool inside) {
    tv_walk walk;
    tv_word key;
    tv_error ignored;
    tv_walk_start(&walk, spool, offset, &ignored);
    if (inside && tv_walk_value(&walk) != TV_TOKEN_ARRAY)
        return false;
    bool found = false;
    for (size_t i = 0; i < TV_GREETINGS_MAX && !found && !walk.state; i++) {
        if (inside ? !tv_walk_next(&walk, TV_TOKEN_ARRAY, &key) : tv_walk_has_ended(&walk))
            break;
        const int64_t start = tv_walk_offset(&walk);
        tv_walk_skip(&walk, tv_walk_value(&walk));
        tv_json_index index;
        const tv_node *message =
            tv_json_index_tree(&index, load(spool, start, walk.start + (int64_t)walk.at), NULL);
        found = message && (tv_recognise(recogniser, message).kind == TV_MESSAGE_TICKS ||
                            tv_is_recording(recogniser, message));
        tv_json_index_free(&index);
    }
    return found;
}

static verdict consider(const tv_spool *spool, int64_t end, tv_error *error) {
    verdict found = {.own = is_own(spool, error)};
    json_t *root = load(spool, 0, end);
    tv_recogniser *recogniser = tv_recogniser_create(NULL, NULL);
    if (recogniser) {
        tv_json_index index;
        const tv_message_kind kind =
            tv_recognise(recogniser, tv_json_index_tree(&index, json_incref(root), NULL)).kind;
        tv_json_index_free(&index);
        /* A recording may begin with a book, whose levels look like rows. */
        found.exchange_ticks =
            kind == TV_MESSAGE_TICKS ||
            (kind == TV_MESSAGE_OTHER && finds_ticks(spool, recogniser, end, false));
        found.recording = kind != TV_MESSAGE_TICKS && finds_ticks(spool, recogniser, 0, true);
        found.exchange_other = kind == TV_MESSAGE_OTHER;
    }
    tv_bytes mapping = {0};
    found.mappable = root && tv_mapping_from_keys(root, &mapping);
    tv_bytes_free(&mapping);
    tv_recogniser_destroy(recogniser);
    json_decref(root);
    return found;
}

/* Whether another value follows the first, or on a pipe still may. */
static bool find_followed(tv_download *download, tv_lines *lines, int64_t end, bool *followed,
                          tv_error *error) {
    for (;;) {
        tv_walk walk;
        tv_walk_start(&walk, &download->text, end, error);
        *followed = !tv_walk_has_ended(&walk);
        if (*followed || download->ended)
            return !walk.state;
        const tv_flow flow = gather(download, lines, END_WAIT_MS, error);
        *followed = flow == TV_FLOW_IDLE;
        if (*followed || flow == TV_FLOW_FAILED)
            return *followed;
    }
}

/* Gives a pipe of rows a moment to close, as the first rows of a table are given one. */
static bool wait_for_end(tv_download *download, tv_lines *lines, tv_error *error) {
    const int64_t deadline_ns = tv_monotonic_now_ns() + END_WAIT_MS * INT64_C(1000000);
    tv_flow flow = TV_FLOW_DATA;
    while (flow == TV_FLOW_DATA && tv_spool_size(&download->text) < PIPED_ROWS_SIZE_MAX &&
           tv_monotonic_now_ns() < deadline_ns)
        flow = gather(download, lines, TV_GRACE_MS, error);
    return flow != TV_FLOW_FAILED;
}

/* Whether values like the first, one after another, are a feed, which must not wait for its end
 * and may begin with any message. */
static bool is_feed(const verdict *first, const tv_list *chosen, bool live) {
    const bool batch = chosen && chosen->elements == TV_TOKEN_OBJECT && !chosen->dated_keys &&
                       chosen->count < PAGE_ROWS_MIN;
    return first->own || ((first->mappable || first->exchange_other) && (live || batch));
}

/* For a first value that is whole, and ends at `end`. */
static bool decide(tv_download *download, tv_context *context, tv_lines *lines, int64_t end,
                   tv_error *error) {
    const verdict first = consider(&download->text, end, error);
    const bool live = !context->input.regular;
    const bool spent = tv_source_packing(tv_lines_source(lines))->chosen;
    tv_error doubt;
    const tv_list *chosen =
        tv_plan_choose(&download->survey, spent ? NULL : context->input.table, &doubt);
    const bool long_array = first.own && end > MESSAGE_SIZE_MAX && chosen && !chosen->key[0];
    const bool listless = !chosen && doubt.code == TV_ERR_NOT_FOUND;
    download->kind = TV_JSON_MESSAGES;
    if (first.recording && end > MESSAGE_SIZE_MAX)
        download->kind = TV_JSON_LONG_ARRAY;
    if ((first.own && !long_array) || first.exchange_ticks || first.recording)
        return true;
    if (listless) {
        if (!download->survey.is_priced_row || first.exchange_other)
            return true;
        if (live && !wait_for_end(download, lines, error))
            return false;
        download->kind = live && !download->ended ? TV_JSON_MESSAGES : TV_JSON_TABLE;
        return true;
    }
    bool followed;
    if (!find_followed(download, lines, end, &followed, error))
        return false;
    if (followed && is_feed(&first, chosen, live))
        return true;
    download->chosen = chosen;
    download->kind = long_array ? TV_JSON_LONG_ARRAY : TV_JSON_TABLE;
    context->table_chosen = true;
    return chosen || TV_FAIL(error, doubt.code, "%s", doubt.message);
}

/* Leaves the kind undecided while the first value is merely unfinished. */
static bool judge(tv_download *download, tv_context *context, tv_lines *lines, tv_error *error) {
    tv_walk walk;
    tv_walk_start(&walk, &download->text, 0, error);
    tv_survey_value(&download->survey, &walk);
    download->judged_size = tv_spool_size(&download->text);
    if (walk.state == TV_WALK_GOOD)
        return decide(download, context, lines, walk.start + (int64_t)walk.at, error);
    if (walk.state == TV_WALK_CUT && !download->ended) {
        download->closed = false;
        return true;
    }
    if (walk.state == TV_WALK_FAILED)
        return false;
    /* The first line of a feed may be damaged, and then costs only itself. */
    const tv_list *chosen = tv_plan_choose(&download->survey, NULL, NULL);
    if (chosen && (download->ended || chosen->count >= PAGE_ROWS_MIN) &&
        !is_own(&download->text, error) &&
        (walk.state == TV_WALK_CUT || chosen->elements != TV_TOKEN_OBJECT || walk.lines > 1))
        return tv_fail_walk(&walk, error);
    download->kind = TV_JSON_MESSAGES;
    return true;
}

static bool give_back(const tv_download *download, tv_lines *lines, tv_error *error) {
    const size_t size = (size_t)tv_spool_size(&download->text);
    uint8_t *room = tv_lines_give_back(lines, size, error);
    return room && tv_spool_get(&download->text, 0, room, size, error);
}

tv_flow tv_download_read(tv_download *download, tv_context *context, tv_lines *lines,
                         int timeout_ms, tv_error *error) {
    while (!download->kind) {
        const int64_t size = tv_spool_size(&download->text);
        /* Brackets that never close must not hide a damaged first line. */
        const bool due = size > download->judged_size && download->judged_size < MESSAGE_SIZE_MAX;
        if (download->closed || download->ended || due) {
            if (!judge(download, context, lines, error))
                return TV_FLOW_FAILED;
            continue;
        }
        const tv_flow flow = gather(download, lines, timeout_ms, error);
        if (flow == TV_FLOW_IDLE || flow == TV_FLOW_FAILED)
            return flow;
    }
    if (download->kind == TV_JSON_MESSAGES)
        return give_back(download, lines, error) ? TV_FLOW_DATA : TV_FLOW_FAILED;
    while (!download->ended) {
        const tv_flow flow = gather(download, lines, timeout_ms, error);
        if (flow == TV_FLOW_IDLE && timeout_ms && !download->said_waiting) {
            tv_remark(context, "waiting for the end of this JSON download; for a live feed, say "
                               "where its fields are with --map");
            download->said_waiting = true;
        }
        if (flow == TV_FLOW_IDLE || flow == TV_FLOW_FAILED)
            return flow;
    }
    const bool done = download->kind == TV_JSON_TABLE
                          ? tv_tabulate(context, &download->text, download->chosen, error)
                          : tv_split_array(context, &download->text, error);
    return done ? TV_FLOW_DATA : TV_FLOW_FAILED;
}

void tv_download_free(tv_download *download) {
    tv_spool_free(&download->text);
    tv_bytes_free(&download->survey.lists);
}
