#include "client/reader/download/tabulate.h"

#include "client/reader/download/rows.h"
#include "proto/base/decimal.h"
#include "proto/table/source/tabbed.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    tv_context *context;
    const tv_spool *json;
    const tv_list *chosen;
    tv_rows rows;
    tv_survey survey;
    uint64_t others; /* values that have no such list */
} job;

bool tv_fail_walk(const tv_walk *walk, tv_error *error) {
    if (walk->state == TV_WALK_CUT)
        return TV_FAIL(error, TV_ERR_CORRUPT, "the JSON is cut short: download it again");
    return walk->state == TV_WALK_INVALID &&
           TV_FAIL(error, TV_ERR_CORRUPT,
                   "line %" PRIu64 " is not valid JSON, at \"%s\": download it again",
                   walk->lines + 1,
                   tv_span_excerpt((tv_span){walk->buffer + walk->at, walk->size - walk->at}).text);
}

static bool add_pages(job *j, tv_error *error) {
    tv_walk walk;
    tv_walk_start(&walk, j->json, 0, error);
    j->others = 0;
    while (tv_rows_want_more(&j->rows) && !tv_walk_has_ended(&walk)) {
        tv_survey_value(&j->survey, &walk);
        if (walk.state)
            break;
        size_t count, taken = 0;
        const tv_list *lists = tv_survey_lists(&j->survey, &count);
        for (size_t i = 0; i < count; i++) {
            if (!tv_plan_is_like(&lists[i], j->chosen))
                continue;
            taken++;
            if (!tv_rows_add_list(&j->rows, j->json, &j->survey, &lists[i], error))
                return false;
        }
        j->others += !taken;
    }
    return !walk.state || tv_fail_walk(&walk, error);
}

/* A line that is not JSON costs only itself: it goes into the table as it is, to be a bad row. */
static bool pass_line(job *j, tv_walk *walk, int64_t offset, uint64_t line, tv_error *error) {
    char text[TV_EXCERPT_SIZE];
    const int64_t end = tv_spool_size(j->json);
    for (bool first = true, found = false; offset < end && !found; first = false) {
        size_t size = end - offset < (int64_t)sizeof text ? (size_t)(end - offset) : sizeof text;
        if (!tv_spool_get(j->json, offset, text, size, error))
            return false;
        const char *ending = memchr(text, '\n', size);
        found = ending != NULL;
        size = found ? (size_t)(ending - text) : size;
        if (first && j->rows.out) {
            tv_put_tabbed_text(&j->rows.out->tail, text, size, true);
            tv_put_u8(&j->rows.out->tail, '\n');
        }
        offset += (int64_t)size;
    }
    j->rows.count++;
    tv_walk_start(walk, j->json, offset, error);
    walk->lines = line;
    return !j->rows.out || tv_spool_settle(j->rows.out, error);
}

static bool add_lines(job *j, tv_error *error) {
    tv_walk walk;
    tv_walk_start(&walk, j->json, 0, error);
    while (tv_rows_want_more(&j->rows) && !tv_walk_has_ended(&walk)) {
        const int64_t offset = tv_walk_offset(&walk);
        const uint64_t line = walk.lines;
        for (; j->rows.out && j->rows.count < line; j->rows.count++)
            tv_put_u8(&j->rows.out->tail, '\n');
        if (!tv_rows_add_value(&j->rows, &walk, error) ||
            (walk.state && !pass_line(j, &walk, offset, line, error)))
            return false;
    }
    return !walk.state;
}

static void tell(const job *j) {
    tv_context *context = j->context;
    tv_choices *choices = &context->choices;
    const uint32_t symbol = tv_rows_symbol_column(&j->rows);
    choices->delimiter = '\t';
    choices->header_line = j->rows.titled ? 1 : -1;
    context->tabulated = true;
    context->zone = j->survey.zone;
    context->lines_added = j->rows.titled;
    if (symbol && !j->rows.titled && !choices->text.symbol_column) {
        tv_format_u64(context->symbol_column, symbol);
        choices->text.symbol_column = context->symbol_column;
    }
    if (!j->chosen)
        tv_put_format(&context->origin, "; JSON, a row on each line");
    else if (j->chosen->elements == TV_TOKEN_WORD)
        tv_put_format(&context->origin, "; JSON, a list for each column");
    else
        tv_put_format(&context->origin, "; JSON, the list%s%s%s", j->chosen->key[0] ? " \"" : "",
                      tv_span_excerpt(tv_span_of(j->chosen->key)).text,
                      j->chosen->key[0] ? "\"" : "");
    if (j->others)
        tv_remark(context,
                  "passed over %" PRIu64 " JSON value%s without such a list as the first has",
                  j->others, j->others == 1 ? "" : "s");
}

bool tv_tabulate(tv_context *context, const tv_spool *json, const tv_list *chosen,
                 tv_error *error) {
    job j = {.context = context, .json = json, .chosen = chosen};
    bool (*const add)(job *, tv_error *) = chosen ? add_pages : add_lines;
    bool done = add(&j, error);
    if (done) {
        tv_rows_write_to(&j.rows, &context->rewritten);
        done = add(&j, error) && tv_spool_settle(&context->rewritten, error);
    }
    if (done)
        tell(&j);
    tv_rows_free(&j.rows);
    tv_bytes_free(&j.survey.lists);
    return done;
}

bool tv_split_array(tv_context *context, const tv_spool *json, tv_error *error) {
    tv_spool *out = &context->rewritten;
    tv_walk walk;
    tv_word key;
    tv_walk_start(&walk, json, 0, error);
    const tv_token array = tv_walk_value(&walk);
    while (tv_walk_next(&walk, array, &key)) {
        const int64_t start = tv_walk_offset(&walk);
        tv_walk_skip(&walk, tv_walk_value(&walk));
        const size_t size = (size_t)(tv_walk_offset(&walk) - start);
        uint8_t *line = tv_bytes_extend(&out->tail, size + 1);
        if (!line)
            return TV_FAIL_MEMORY(error);
        if (!tv_spool_get(json, start, line, size, error))
            return false;
        for (size_t i = 0; i < size; i++)
            line[i] = line[i] < ' ' ? ' ' : line[i];
        line[size] = '\n';
        if (!tv_spool_settle(out, error))
            return false;
    }
    return !walk.state || tv_fail_walk(&walk, error);
}
