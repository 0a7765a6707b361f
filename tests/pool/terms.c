/* Writes what pool.py fits: for each step of each symbol in a file, a row of doubles.
 *
 *     symbol's index, scale, units that the step spanned, variance realised in it toward near and
 *     far horizons, base, terms...
 */
#include "client/reader/reader.h"
#include "daemon/estimator/instrument/state.h"

#include <stdio.h>

enum { SYMBOLS_MAX = 1000, HEAD = 6 };

static void put_step(const tv_instrument *instrument, uint32_t symbol, double span_s) {
    const tv_forecaster *f = &instrument->state.forecaster;
    const tv_terms terms = tv_forecaster_terms(f, instrument->filter);
    double row[HEAD + TV_TERMS] = {
        symbol,           f->is_sparse,    span_s / tv_forecaster_unit_s(f),
        f->realised.near, f->realised.far, terms.base};
    for (int i = 0; i < TV_TERMS; i++)
        row[HEAD + i] = terms.of[i];
    fwrite(row, sizeof row, 1, stdout);
}

static bool put_steps(tv_reader *reader, const tv_settings *settings, tv_instrument **instruments,
                      tv_error *error) {
    tv_row row;
    for (tv_read_status status;
         (status = tv_reader_next(reader, &row, -1, error)) != TV_READ_END;) {
        if (status == TV_READ_FAILED)
            return false;
        if (status != TV_READ_TICK)
            continue;
        if (row.symbol_index >= SYMBOLS_MAX)
            return TV_FAIL(error, TV_ERR_LIMIT, "it has over %d symbols: split it", SYMBOLS_MAX);
        tv_instrument **instrument = &instruments[row.symbol_index];
        if (!*instrument && !(*instrument = tv_instrument_create(settings, row.symbol)))
            return TV_FAIL_MEMORY(error);
        const double *age_s = &(*instrument)->state.forecaster.averages.age_s, before_s = *age_s;
        bool updated;
        tv_instrument_push(*instrument, &row.tick, &updated);
        if (*age_s > before_s)
            put_step(*instrument, row.symbol_index, *age_s - before_s);
    }
    return true;
}

int main(int argc, char **argv) {
    if (argc != 2) { /* what pool.py needs to know of the rows and the anchors */
        printf("%d", TV_TERMS);
        for (int i = 0; i < TV_SCALES * TV_ANCHORS; i++)
            printf(" %g", tv_anchors[i / TV_ANCHORS][i % TV_ANCHORS]);
        return 0;
    }
    static tv_instrument *instruments[SYMBOLS_MAX];
    tv_error error;
    const tv_settings *settings = tv_settings_from_text("", &error);
    tv_reader *reader = settings ? tv_reader_open(argv[1], &(tv_reader_options){0}, &error) : NULL;
    const bool done = reader && put_steps(reader, settings, instruments, &error);
    if (!done)
        fprintf(stderr, "%s: %s\n", argv[1], error.message);
    for (size_t i = 0; i < SYMBOLS_MAX; i++)
        tv_instrument_destroy(instruments[i]);
    tv_reader_close(reader);
    tv_settings_release(settings);
    return done ? 0 : 1;
}
