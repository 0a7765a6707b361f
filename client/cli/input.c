#include "client/cli/input.h"

#include "client/cli/frame/host.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/text.h"
#include "client/cli/interrupt.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define TEXT(name, value, member, help)                                                            \
    { name, value, CLI_TEXT, offsetof(cli_input_options, reader.member), help, NULL }

const cli_flag cli_input_flags[] = {
    TEXT("symbol", "S", symbol, "names a lone series, or picks one among several"),
    TEXT("timezone", "ZONE", timezone, "of times that carry no zone, such as Europe/Paris"),
    {"strict", NULL, CLI_SWITCH, offsetof(cli_input_options, strict), "stop at the first bad row",
     NULL},
    TEXT("price-column", "COLUMN", price_column, "a column's name, or its number from 1"),
    TEXT("bid-column", "COLUMN", bid_column, "with --ask-column, for quotes"),
    TEXT("ask-column", "COLUMN", ask_column, "with --bid-column"),
    TEXT("return-column", "COLUMN", return_column, "for returns"),
    TEXT("open-column", "COLUMN", open_column, "of bars, or none"),
    TEXT("high-column", "COLUMN", high_column, "of bars, or none"),
    TEXT("low-column", "COLUMN", low_column, "of bars, or none"),
    TEXT("volume-column", "COLUMN", volume_column, "of bars, or none"),
    TEXT("bars", "yes|no", bars, "whether rows of prices are bars"),
    {"keep-repeats", NULL, CLI_SWITCH, offsetof(cli_input_options, reader.keep_repeats),
     "take daily bars that repeat a close at weekends or for weeks", NULL},
    TEXT("where", "COLUMN=VALUE", where, "takes only the rows that hold this value"),
    TEXT("table", "NAME", table, "which sheet, file of an archive, or list in a JSON document"),
    TEXT("time-column", "COLUMN", time_column, "or none (a row a day), or arrival"),
    TEXT("date-column", "COLUMN", date_column, "where --time-column holds only the time of day"),
    TEXT("symbol-column", "COLUMN", symbol_column, "or none"),
    {"wide", NULL, CLI_SWITCH, offsetof(cli_input_options, reader.wide),
     "each price column is a symbol", NULL},
    TEXT("date-order", "dmy|mdy|ymd", date_order, "of dates such as 01/02/2024"),
    TEXT("time-unit", "s|ms|us|ns|excel", time_unit, "of times that are numbers"),
    TEXT("return-unit", "log|percent|simple|simple-percent", return_unit,
         "percent is 100 times the log return"),
    TEXT("decimal", "point|comma", decimal, "the decimal mark"),
    TEXT("delimiter", "comma|semicolon|tab|bar|space", delimiter, "between cells"),
    TEXT("header-line", "N", header_line, "the line that names the columns; 0 if none does"),
    TEXT("order", "oldest-first|newest-first", order, "of the rows"),
    TEXT("encoding", "NAME", encoding, "any that iconv knows"),
    TEXT("map", "MAPPING", map, "where JSON keeps each field: 'symbol=s time=T price=data.p'"),
    {"exchange", "NAME|FILE", CLI_PATH, offsetof(cli_input_options, reader.exchange),
     "a known exchange, such as kraken, or a file that describes another", NULL},
    {0},
};

enum {
    KINDS_MAX = 24,
    LINES_LISTED = 10,
    REASON_SIZE = 256,
    PROGRESS_ROWS = 4096,
    NEGATIVE_ONE_IN = 4,  /* even a rising market's returns are negative more often */
    REMARK_WAIT_MS = 250, /* a remark about a quiet pipe waits no longer to be shown */
};

/* Rows that were skipped for one reason. */
typedef struct {
    char reason[REASON_SIZE], example[TV_EXCERPT_SIZE];
    uint64_t count, lines[LINES_LISTED];
    bool shown;
} skipped;

struct cli_input {
    tv_reader *reader; /* NULL if the host gives the ticks */
    cli_host *host;    /* or NULL */
    cli_live *live;    /* or NULL */
    const char *name;
    bool strict, shares_terminal, unprintable, failed, ended;
    uint64_t rows, ticks, refused;
    skipped kinds[KINDS_MAX], missing;
    size_t kind_count;
};

static int open_reader(cli_input *input, const char *path, const cli_input_options *options) {
    tv_reader_options choices = options->reader;
    choices.live = input->live != NULL;
    tv_error error;
    if (input->live) {
        input->name = cli_live_name(input->live);
        input->reader =
            tv_reader_open_descriptor(cli_live_fd(input->live), "websocket", &choices, &error);
    } else if (input->host && input->host->next_row) {
        return CLI_SUCCESS;
    } else {
        input->reader = tv_reader_open(path, &choices, &error);
    }
    if (input->reader)
        return CLI_SUCCESS;
    return error.code == TV_ERR_INVALID ? cli_misuse("%s", error.message)
                                        : cli_fail("%s: %s", input->name, error.message);
}

int cli_input_open(const char *path, const cli_input_options *options, cli_input **input) {
    cli_input *self = *input = calloc(1, sizeof *self);
    if (!self)
        return cli_fail("out of memory");
    self->host = cli_get_host();
    self->name = strcmp(path, "-") == 0 ? "standard input" : path;
    self->shares_terminal = isatty(STDOUT_FILENO);
    self->strict = options->strict;
    int status = cli_live_open(path, &options->live, &options->reader, &self->live);
    if (!status)
        status = open_reader(self, path, options);
    if (status) {
        cli_live_close(self->live);
        free(self);
        *input = NULL;
    }
    return status;
}

static void count_line(skipped *kind, uint64_t line) {
    if (kind->count < LINES_LISTED)
        kind->lines[kind->count] = line;
    kind->count++;
}

static bool skip(cli_input *input, uint64_t line, const char *reason, const char *excerpt) {
    if (input->strict) {
        if (!input->failed)
            cli_fail("%s: line %" PRIu64 ": %s%s%s", input->name, line, reason,
                     *excerpt ? ": " : "", excerpt);
        input->failed = true;
        return false;
    }
    skipped *kind = input->kinds;
    while (kind < input->kinds + input->kind_count &&
           strncmp(kind->reason, reason, REASON_SIZE - 1) != 0 &&
           kind < input->kinds + KINDS_MAX - 1)
        kind++;
    if (!kind->count) {
        const bool last = ++input->kind_count == KINDS_MAX;
        snprintf(kind->reason, sizeof kind->reason, "%s", last ? "other reasons" : reason);
        snprintf(kind->example, sizeof kind->example, "%s", excerpt);
    }
    count_line(kind, line);
    return true;
}

bool cli_input_refuse(cli_input *input, uint64_t line, const char *reason) {
    input->refused++;
    return skip(input, line, reason, "");
}

bool cli_input_is_strict(const cli_input *input) {
    return input->strict;
}

bool cli_input_has_failed(const cli_input *input) {
    return input->failed;
}

bool cli_input_is_live(const cli_input *input) {
    return input->live != NULL;
}

static void show_remarks(cli_input *input) {
    if (input->live)
        cli_live_attend(input->live);
    for (const char *remark; input->reader && (remark = tv_reader_remark(input->reader));)
        cli_remark("%s: %s", input->name, remark);
}

/* A live feed may never reach its summary, so it tells of each kind of bad row once. */
static void show_new_kinds(cli_input *input) {
    for (skipped *kind = input->kinds; kind < input->kinds + input->kind_count; kind++) {
        if (!kind->shown)
            cli_remark("%s: line %" PRIu64 ": %s%s%s", input->name, kind->lines[0], kind->reason,
                       *kind->example ? ": " : "", kind->example);
        kind->shown = true;
    }
}

static void show_progress(const cli_input *input) {
    char label[48];
    snprintf(label, sizeof label, "%" PRIu64 " rows", input->rows);
    cli_progress(label, tv_reader_progress(input->reader));
}

static tv_read_status read_row(cli_input *input, tv_row *row, int timeout_ms, tv_error *error) {
    cli_host *host = input->host;
    if (host && host->interrupted) {
        tv_error_set(error, TV_ERR_INVALID, "interrupted");
        return TV_READ_FAILED;
    }
    return host && host->next_row ? host->next_row(host, row)
                                  : tv_reader_next(input->reader, row, timeout_ms, error);
}

tv_read_status cli_input_next(cli_input *input, tv_row *row, int timeout_ms) {
    while (!input->failed) {
        tv_error error;
        const tv_read_status status =
            read_row(input, row, timeout_ms < 0 ? REMARK_WAIT_MS : timeout_ms, &error);
        if (status != TV_READ_TICK || !input->ticks || input->live)
            show_remarks(input);
        if (status <= TV_READ_MISSING && ++input->rows % PROGRESS_ROWS == 0 && input->reader)
            show_progress(input);
        switch (status) {
        case TV_READ_TICK:
            input->ticks++;
            if (input->live)
                cli_live_note_tick(input->live, row->symbol);
            return status;
        case TV_READ_BAD:
            skip(input, row->line, row->problem, row->excerpt);
            break;
        case TV_READ_MISSING:
            count_line(&input->missing, row->line);
            break;
        case TV_READ_IDLE:
            if (tv_reader_progress(input->reader) >= 0)
                cli_progress("reversing", tv_reader_progress(input->reader));
            if (timeout_ms)
                show_new_kinds(input);
            if (timeout_ms >= 0)
                return status;
            break;
        case TV_READ_END:
            if (input->live && !input->ended)
                input->failed = !cli_live_finish(input->live);
            input->ended = true;
            return input->failed ? TV_READ_FAILED : status;
        case TV_READ_FAILED:
            cli_fail("%s: %s", input->name, error.message);
            input->failed = true;
        }
    }
    return TV_READ_FAILED;
}

void cli_input_print(cli_input *input, tv_bytes *out) {
    if (input->unprintable || (!out->size && !out->failed))
        return;
    if (input->shares_terminal)
        cli_progress_end();
    input->unprintable = !cli_flush_bytes(out);
    input->failed |= input->unprintable;
}

static void summarise(const cli_input *input, const skipped *kind, const char *verb) {
    char lines[LINES_LISTED * 24 + 8] = "";
    size_t length = 0;
    for (size_t i = 0; i < kind->count && i < LINES_LISTED; i++)
        if (!i || kind->lines[i] != kind->lines[i - 1])
            length += (size_t)snprintf(lines + length, sizeof lines - length, "%s%" PRIu64,
                                       i ? ", " : "", kind->lines[i]);
    const char *plural = kind->count == 1 ? "" : "s";
    (kind == &input->missing ? cli_remark : cli_warn)(
        "%s: %s %" PRIu64 " row%s (line%s %s%s): %s%s%s", input->name, verb, kind->count, plural,
        plural, lines, kind->count > LINES_LISTED ? ", ..." : "", kind->reason,
        *kind->example ? ": " : "", kind->example);
}

/* Returns that were taken for prices give estimates from the half that are positive. */
static void warn_of_returns(const cli_input *input, const skipped *kind) {
    if (strcmp(kind->reason, tv_verdict_reason(TV_NOT_POSITIVE)) == 0 &&
        kind->count >= LINES_LISTED && NEGATIVE_ONE_IN * kind->count > input->ticks)
        cli_warn("%s: with so many that are not positive, these may be returns, whose estimates as "
                 "prices mean nothing; if so, give --return-column and --return-unit",
                 input->name);
}

int cli_input_finish(cli_input *input) {
    if (!input)
        return CLI_FAILURE;
    cli_progress_end();
    snprintf(input->missing.reason, REASON_SIZE, "no value");
    if (input->missing.count)
        summarise(input, &input->missing, "passed over");
    for (size_t i = 0; i < input->kind_count; i++) {
        summarise(input, &input->kinds[i], "skipped");
        warn_of_returns(input, &input->kinds[i]);
    }
    int status = input->failed ? CLI_FAILURE : CLI_SUCCESS;
    const bool stopped = input->live && cli_interrupted();
    if (!status && input->ended && !stopped && input->ticks <= input->refused)
        status = cli_fail("%s: no usable row%s", input->name,
                          input->rows ? "" : ": there is no data in it");
    tv_reader_close(input->reader);
    cli_live_close(input->live);
    free(input);
    return status;
}
