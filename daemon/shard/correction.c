#include "daemon/shard/correction.h"

#include <stdlib.h>

tv_correction *tv_correction_create(const tv_instrument *live, const char *symbol, bool replaces) {
    tv_correction *correction = calloc(1, sizeof *correction);
    if (!correction ||
        !(correction->screen = tv_instrument_create(tv_instrument_settings(live), symbol))) {
        free(correction);
        return NULL;
    }
    correction->coverage = tv_instrument_coverage(live);
    correction->replaces = replaces;
    return correction;
}

void tv_correction_destroy(tv_correction *correction) {
    if (!correction)
        return;
    tv_instrument_destroy(correction->screen);
    tv_bytes_free(&correction->lacking.bytes);
    tv_bytes_free(&correction->covered.bytes);
    free(correction);
}

bool tv_correction_push(tv_correction *correction, const tv_tick *tick, tv_error *error) {
    tv_bar_list *lacking = &correction->lacking, *covered = &correction->covered;
    const tv_verdict verdict = tv_instrument_push(correction->screen, tick, &(bool){0});
    correction->verdicts[verdict]++;
    if (verdict != TV_ACCEPTED)
        return verdict != TV_NO_MEMORY || TV_FAIL_MEMORY(error);
    int64_t after_ns;
    if (tv_instrument_undone(correction->screen, &after_ns) && tick->time_ns <= after_ns)
        correction->verdicts[TV_LATE] +=
            tv_bar_list_cut(lacking, after_ns) + tv_bar_list_cut(covered, after_ns);
    const bool lacks = !correction->replaces &&
                       tv_coverage_place(&correction->coverage, tick->time_ns) < TV_IN_COVERAGE;
    const tv_kept_bar bar = tv_kept_bar_of(tick);
    tv_bar_list_add(lacks ? lacking : covered, &bar);
    if (lacking->bytes.failed || covered->bytes.failed)
        return TV_FAIL_MEMORY(error);
    return tv_bar_count(lacking) + tv_bar_count(covered) <= TV_CORRECTION_BARS_MAX ||
           TV_FAIL(error, TV_ERR_LIMIT,
                   "over %d bars of one symbol are older than its last tick: feed them in parts, "
                   "the newest part first",
                   TV_CORRECTION_BARS_MAX);
}
