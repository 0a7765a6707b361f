#include "client/cli/recording.h"

#include "client/cli/events.h"
#include "client/cli/frame/report.h"
#include "client/cli/hours_warning.h"
#include "daemon/estimator/instrument.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    char *symbol;
    tv_instrument *judge;
    tv_bytes ticks;
} track;

static size_t count_of(const tv_bytes *tracks) {
    return tracks->size / sizeof(track);
}

static track *track_for(tv_bytes *tracks, const tv_row *row, const tv_settings *settings) {
    while (row->symbol_index >= count_of(tracks)) {
        track *added = (track *)tv_bytes_extend(tracks, sizeof *added);
        if (!added)
            return NULL;
        *added = (track){0};
    }
    track *found = (track *)tracks->data + row->symbol_index;
    if (!found->symbol) {
        found->symbol = strdup(row->symbol);
        found->judge = tv_instrument_create(settings, row->symbol);
    }
    return found->symbol && found->judge ? found : NULL;
}

static int too_large(void) {
    return cli_fail("out of memory: this command holds the whole file, so give it a part, or one "
                    "symbol with --symbol");
}

static int read_tracks(cli_input *input, cli_settings_chooser *choose, void *context,
                       tv_bytes *tracks, cli_notes *notes) {
    const tv_settings *settings = NULL;
    tv_row row;
    while (cli_input_next(input, &row, -1) == TV_READ_TICK) {
        const int status =
            settings ? CLI_SUCCESS : choose(context, row.tick.kind == TV_TICK_OPTION, &settings);
        if (status)
            return status;
        if (row.symbol_index >= count_of(tracks))
            cli_notes_add_symbol(notes, settings, row.symbol);
        track *one = track_for(tracks, &row, settings);
        if (!one)
            return too_large();
        bool updated;
        const tv_verdict verdict = tv_instrument_push(one->judge, &row.tick, &updated);
        if (verdict == TV_ACCEPTED) {
            cli_notes_tell_all(notes, row.symbol, one->judge);
            int64_t after_ns;
            one->ticks.size -= tv_instrument_undone(one->judge, &after_ns) * sizeof row.tick;
            tv_put_raw(&one->ticks, &row.tick, sizeof row.tick);
        } else if (verdict != TV_NO_MEMORY &&
                   !cli_input_refuse(input, row.line, tv_verdict_reason(verdict))) {
            return CLI_FAILURE;
        }
        if (one->ticks.failed || verdict == TV_NO_MEMORY)
            return too_large();
    }
    return CLI_SUCCESS;
}

int cli_recording_load(const char *path, const cli_input_options *options,
                       cli_settings_chooser *choose, void *context, cli_recording *recording) {
    *recording = (cli_recording){0};
    cli_input *input = NULL;
    tv_bytes tracks = {0};
    cli_notes notes = {0};
    int status = cli_input_open(path, options, &input);
    if (!status)
        status = read_tracks(input, choose, context, &tracks, &notes);
    cli_notes_finish(&notes);
    const int summary = cli_input_finish(input);

    recording->series = calloc(count_of(&tracks) + 1, sizeof *recording->series);
    for (size_t i = 0, warned = 0; i < count_of(&tracks); i++) {
        track *one = (track *)tracks.data + i;
        cli_warn_of_hours(one->judge, one->symbol, &warned);
        tv_instrument_destroy(one->judge);
        if (recording->series && one->ticks.size) {
            recording->series[recording->count++] = (tv_series){
                one->symbol, (tv_tick *)one->ticks.data, one->ticks.size / sizeof(tv_tick)};
        } else {
            free(one->symbol);
            tv_bytes_free(&one->ticks);
        }
    }
    tv_bytes_free(&tracks);
    return status ? status : summary ? summary : recording->series ? CLI_SUCCESS : too_large();
}

void cli_recording_free(cli_recording *recording) {
    for (size_t i = 0; i < recording->count; i++) {
        free((void *)recording->series[i].symbol);
        free((void *)recording->series[i].ticks);
    }
    free(recording->series);
    *recording = (cli_recording){0};
}
