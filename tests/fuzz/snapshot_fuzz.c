/* Snapshots: whatever loads gives finite estimates, then and after more ticks.
 *
 * Random bytes would never get past the checksum, so the input is a recipe. Its first byte picks
 * the settings of a real snapshot. Each four bytes after that patch it: a position (two bytes), a
 * value, and how many times to write it, less one, or 255 to cut the snapshot off there. */
#include "daemon/estimator/instrument.h"
#include "proto/base/array.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <string.h>

enum { PATCH_SIZE = 4, CUT = 255, TICKS_BEFORE = 300, TICKS_AFTER = 12 };
enum { WILD_EVERY = 100, WILD_LEAD_S = 86400 };

static const char *const variants[] = {
    "particles=64\n",
    "model=baili\nparticles=32\ninput=raw\nclock=calendar\n",
    "model=logsv\nparticles=32\nfilter=apf\nlearn=liu-west\n",
    "model=logsv\nparticles=32\nfilter=gspf\nclock=steps\n",
    "model=logsv\nparticles=32\nfilter=grid\nclock=hours\nhours=Mon-Fri 09:30-16:00\n",
    "model=heston\nparticles=32\nfilter=optimal\ninput=raw\n",
    "model=hull-white\nparticles=32\nchanges=absolute\n",
    "model=implied\nfilter=ukf\npricing=black-scholes\n",
    "model=implied\nparticles=32\nfilter=wce2\npricing=black-scholes\n",
    "model=garch\n",
    "model=ewma\n",
    "model=garch\nseed=2\n", /* which is sent bars */
};

static void push_ticks(tv_instrument *instrument, int first, int count) {
    const bool options = strstr(tv_settings_text(tv_instrument_settings(instrument)), "=implied");
    const bool bars = strstr(tv_settings_text(tv_instrument_settings(instrument)), "seed=2");
    for (int i = first; i < first + count; i++) {
        tv_tick tick = {.time_ns = (1700060000 + 20 * i) * TV_NS_PER_S};
        tick.price = (options ? 4 : 100) + 0.05 * sin(i * i);
        if (options) {
            tick.kind = TV_TICK_OPTION;
            tick.option.spot = tick.option.strike = 100;
            tick.option.expiry_ns = 1708000000 * TV_NS_PER_S;
        }
        bool updated;
        tick.kind = bars ? TV_TICK_BAR : tick.kind;
        tv_instrument_push(instrument, &tick, &updated);
        /* So that its snapshot has a checkpoint, a log, and ticks that were undone. */
        tick.time_ns += WILD_LEAD_S * TV_NS_PER_S;
        if (bars && i % WILD_EVERY == WILD_EVERY - 1)
            tv_instrument_push(instrument, &tick, &updated);
    }
}

static const tv_bytes *original(size_t variant) {
    static tv_bytes snapshots[TV_COUNT(variants)];
    if (!snapshots[variant].size) {
        const tv_settings *settings = tv_settings_from_text(variants[variant], NULL);
        assert(settings);
        tv_instrument *instrument = tv_instrument_create(settings, "X");
        push_ticks(instrument, 0, TICKS_BEFORE);
        assert(tv_instrument_describe(instrument).updates);
        tv_instrument_save(instrument, &snapshots[variant]);
        tv_instrument_destroy(instrument);
        tv_settings_release(settings);
    }
    return &snapshots[variant];
}

static void patch(tv_bytes *body, const uint8_t *recipe, size_t size) {
    for (; size >= PATCH_SIZE && body->size; recipe += PATCH_SIZE, size -= PATCH_SIZE) {
        const size_t at = (recipe[0] | (size_t)recipe[1] << 8) % body->size;
        const size_t length = 1U + recipe[3] % 8;
        if (recipe[3] == CUT)
            body->size = at;
        else
            memset(body->data + at, recipe[2], length < body->size - at ? length : body->size - at);
    }
}

static void assert_finite(const tv_instrument *instrument) {
    tv_estimate estimate;
    if (!tv_instrument_estimate(instrument, &estimate))
        return;
    assert(isfinite(estimate.var) && isfinite(estimate.vol) && isfinite(estimate.loglik));
    assert(isfinite(estimate.vol_lo) && isfinite(estimate.vol_hi) && isfinite(estimate.ess));
    for (size_t i = 0; i < estimate.forecast_count; i++)
        assert(isfinite(estimate.forecast[i].var) && isfinite(estimate.forecast[i].vol));
    for (size_t i = 0; i < estimate.param_count; i++)
        assert(isfinite(estimate.params[i].value));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!size)
        return 0;
    const tv_bytes *source = original(data[0] % TV_COUNT(variants));
    tv_bytes snapshot = {0};
    tv_put_raw(&snapshot, source->data, source->size - sizeof(uint32_t));
    patch(&snapshot, data + 1, size - 1);
    tv_put_u32(&snapshot, tv_crc32(snapshot.data, snapshot.size));
    tv_instrument *instrument = tv_instrument_load(snapshot.data, snapshot.size, "X", NULL, NULL);
    assert(instrument || size > PATCH_SIZE);
    if (instrument) {
        assert_finite(instrument);
        push_ticks(instrument, TICKS_BEFORE, TICKS_AFTER);
        assert_finite(instrument);
    }
    tv_instrument_destroy(instrument);
    tv_bytes_free(&snapshot);
    return 0;
}
