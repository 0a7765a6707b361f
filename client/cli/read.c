#include "client/cli/commands.h"
#include "client/cli/frame/host.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/settings.h"
#include "client/cli/frame/text.h"
#include "client/cli/input.h"
#include "daemon/estimator/instrument.h"
#include "proto/encode.h"

typedef struct {
    cli_words settings;
    cli_input_options input;
} read_options;

static const cli_flag flags[] = {CLI_SET_FLAG(offsetof(read_options, settings)), {0}};

/* An option price is worth showing even before the user has chosen the model for it. */
static tv_verdict screen(const tv_settings *settings, const tv_tick *tick) {
    const tv_verdict verdict = tv_tick_screen(settings, tick);
    return verdict == TV_NEEDS_IMPLIED ? TV_ACCEPTED : verdict;
}

static void put_tick(cli_input *input, const tv_settings *settings, const tv_row *row,
                     tv_bytes *out) {
    const tv_verdict verdict = screen(settings, &row->tick);
    if (verdict != TV_ACCEPTED) {
        cli_input_refuse(input, row->line, tv_verdict_reason(verdict));
        return;
    }
    cli_host *host = cli_get_host();
    if (host) {
        host->take_tick(host, row);
        return;
    }
    tv_encode_tick(out, row->symbol, &row->tick);
    tv_put_u8(out, '\n');
}

static void print_ticks(cli_input *input, const tv_settings *settings) {
    tv_bytes out = {0};
    for (tv_read_status status = TV_READ_TICK; status == TV_READ_TICK || status == TV_READ_IDLE;) {
        tv_row row;
        status = cli_input_next(input, &row, status == TV_READ_IDLE ? -1 : 0);
        if (status == TV_READ_TICK)
            put_tick(input, settings, &row, &out);
        if (status != TV_READ_TICK || out.size >= CLI_PRINTED_SIZE)
            cli_input_print(input, &out);
    }
    tv_bytes_free(&out);
}

static int run(const void *given, cli_words operands) {
    read_options options = *(const read_options *)given;
    options.input.reader.as_recorded = true;
    const tv_settings *settings;
    int status = cli_settings_make(options.settings, &settings);
    if (status)
        return status;
    cli_input *input;
    status = cli_input_open(operands.items[0], &options.input, &input);
    if (!status) {
        print_ticks(input, settings);
        status = cli_input_finish(input);
    }
    tv_settings_release(settings);
    return status;
}

const cli_command cli_read_command = {
    .name = "read",
    .operands = "FILE",
    .summary = "show the ticks in a file, as they are understood",
    .description = "Prints the usable ticks of a table, of JSON Lines or of an exchange's messages "
                   "as JSON Lines, with times in Unix seconds. Every command reads files this way. "
                   "The layout is worked out, and one line on standard error says what it was "
                   "taken to be; the input options override each part.\n"
                   "A newest-first file is reversed, but no file is sorted. Prices at or below "
                   "zero are usable only with --set changes=absolute.",
    .example = "tickvol read AAPL.csv\n"
               "tickvol read kurse.csv --timezone Europe/Berlin --price-column Schluss",
    .min_operands = 1,
    .max_operands = 1,
    .options_size = sizeof(read_options),
    .groups = {{"Options", flags, 0},
               CLI_INPUT_GROUP(offsetof(read_options, input)),
               CLI_LIVE_GROUP(offsetof(read_options, input))},
    .run = run,
};
