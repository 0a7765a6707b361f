#include "client/reader/pick.h"

#include "client/reader/parser.h"
#include "proto/base/array.h"
#include "proto/base/utf8.h"

#include <stdio.h>
#include <string.h>

enum { LONE = 1, LISTED_MAX = 5 };

/* The file's name without its folder and its endings, made fit to be a symbol. */
static void name_from_path(const char *path, char name[TV_SYMBOL_MAX + 1]) {
    static const char *const packings[] = {".gz",  ".GZ",  ".zip", ".ZIP", ".xz",
                                           ".zst", ".bz2", ".lz4", ".7z",  ".tar"};
    const bool is_pipe = strcmp(path, "-") == 0 || strncmp(path, "/dev/fd/", 8) == 0;
    const char *slash = strrchr(path, '/');
    tv_span stem = tv_span_of(is_pipe ? "stdin" : slash ? slash + 1 : path);
    for (size_t i = 0; i < TV_COUNT(packings); i++)
        if (stem.size > strlen(packings[i]))
            tv_span_take_suffix(&stem, packings[i]);
    const char *point = memrchr(stem.at, '.', stem.size);
    if (point && point != stem.at)
        stem.size = (size_t)(point - stem.at);
    size_t length = 0;
    while (stem.size) {
        uint32_t character = 0;
        const size_t size = tv_utf8_next(stem.at, stem.size, &character);
        const bool fit = size && character != '|' && !tv_is_control(character);
        if (length + (fit ? size : 1) > TV_SYMBOL_MAX)
            break;
        memcpy(name + length, fit ? stem.at : "_", fit ? size : 1);
        length += fit ? size : 1;
        stem = tv_span_after(stem, size ? size : 1);
    }
    name[length] = '\0';
}

bool tv_pick_start(tv_pick *pick, tv_context *context, const char *path, tv_error *error) {
    const char *wanted = context->choices.text.symbol;
    *pick = (tv_pick){.context = context, .mode = wanted ? TV_PICK_UNDECIDED : TV_PICK_ALL};
    char name[TV_SYMBOL_MAX + 1];
    name_from_path(path, name);
    return tv_symbols_add(&context->symbols, tv_span_of(wanted ? wanted : name),
                          &context->unnamed) ||
           TV_FAIL_MEMORY(error);
}

void tv_pick_observe(tv_pick *pick, const tv_parsed_row *record) {
    const tv_context *context = pick->context;
    pick->exchange |= record->fingerprint != 0;
    if (pick->mode == TV_PICK_UNDECIDED &&
        (record->symbol == context->unnamed || context->symbols.count > LONE + 1))
        pick->mode = TV_PICK_WANTED;
}

static bool read_through(tv_pick *pick, tv_error *error) {
    tv_context *context = pick->context;
    const size_t remarks = context->remarks.size;
    tv_parser parser;
    tv_read_status status = tv_parser_open(&parser, context, error) ? TV_READ_IDLE : TV_READ_FAILED;
    while (pick->mode == TV_PICK_UNDECIDED && status != TV_READ_END && status != TV_READ_FAILED) {
        tv_parsed_row record;
        status = tv_parser_next(&parser, &record, -1, error);
        if (status == TV_READ_TICK)
            tv_pick_observe(pick, &record);
    }
    tv_parser_close(&parser);
    context->remarks.size = remarks;
    return status != TV_READ_FAILED;
}

bool tv_pick_decide(tv_pick *pick, bool ended, tv_error *error) {
    tv_context *context = pick->context;
    if (pick->mode == TV_PICK_UNDECIDED && !ended && context->input.regular &&
        !read_through(pick, error))
        return false;
    if (pick->mode != TV_PICK_UNDECIDED)
        return true;
    /* On a live exchange feed the wanted symbol may simply not have traded yet. */
    const bool live = !ended && !context->input.regular;
    pick->mode = live && pick->exchange ? TV_PICK_WANTED : TV_PICK_RENAME;
    if (pick->mode == TV_PICK_WANTED)
        tv_remark(context, "passing over %s, and waiting for %s", context->symbols.names[LONE],
                  context->symbols.names[context->unnamed]);
    return true;
}

tv_read_status tv_pick_apply(tv_pick *pick, tv_parsed_row *record, tv_error *error) {
    const tv_context *context = pick->context;
    if (pick->mode == TV_PICK_ALL)
        return TV_READ_TICK;
    if (pick->mode == TV_PICK_WANTED) {
        pick->found |= record->symbol == context->unnamed;
        return record->symbol == context->unnamed ? TV_READ_TICK : TV_READ_IDLE;
    }
    if (record->symbol == LONE) {
        record->symbol = context->unnamed;
        return TV_READ_TICK;
    }
    tv_error_set(error, TV_ERR_INVALID,
                 "--symbol renamed %s, which seemed to be alone, but line %llu has %s: leave out "
                 "--symbol, or read from a file",
                 context->symbols.names[LONE], (unsigned long long)record->line,
                 context->symbols.names[record->symbol]);
    return TV_READ_FAILED;
}

bool tv_pick_finish(const tv_pick *pick, tv_error *error) {
    const tv_symbols *symbols = &pick->context->symbols;
    if (pick->mode != TV_PICK_WANTED || pick->found || symbols->count <= LONE)
        return true;
    tv_error_set(error, TV_ERR_NOT_FOUND, "--symbol: there is no %s here, only %s",
                 symbols->names[pick->context->unnamed], symbols->names[LONE]);
    for (size_t i = LONE + 1; i < symbols->count && i <= LISTED_MAX + 1; i++)
        tv_error_set(error, error->code, "%s, %s", error->message,
                     i <= LISTED_MAX ? symbols->names[i] : "...");
    return false;
}
