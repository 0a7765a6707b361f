#include "daemon/runtime/counters.h"

#include <math.h>
#include <stdatomic.h>

#define ROW(id, name, help) {name, help, 0},
static const tv_reading counter_rows[] = {TV_COUNTERS(ROW)};
static const tv_reading gauge_rows[] = {TV_GAUGES(ROW)};
#undef ROW

static const int64_t latency_bounds_us[TV_LATENCY_BUCKETS - 1] = {
    10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10000, 25000, 100000, 250000, 1000000, 10000000};

static _Atomic uint64_t counters[TV_COUNTER_COUNT];
static _Atomic uint64_t verdicts[TV_VERDICT_COUNT];
static _Atomic uint64_t notes[TV_NOTE_KINDS];
static _Atomic int64_t gauges[TV_GAUGE_COUNT];
static _Atomic uint64_t latency_ticks[TV_LATENCY_BUCKETS];
static _Atomic uint64_t latency_sum_us;

void tv_count(tv_counter counter, uint64_t amount) {
    if (amount)
        counters[counter] += amount;
}

void tv_count_ticks(tv_verdict verdict, uint64_t amount) {
    if (amount)
        verdicts[verdict] += amount;
}

void tv_count_note(tv_note_kind kind) {
    notes[kind]++;
}

void tv_gauge_move(tv_gauge gauge, int64_t change) {
    gauges[gauge] += change;
}

tv_reading tv_counter_read(tv_counter counter) {
    tv_reading reading = counter_rows[counter];
    reading.value = counters[counter];
    return reading;
}

tv_reading tv_gauge_read(tv_gauge gauge) {
    tv_reading reading = gauge_rows[gauge];
    reading.value = (uint64_t)gauges[gauge];
    return reading;
}

uint64_t tv_ticks_read(tv_verdict verdict) {
    return verdicts[verdict];
}

uint64_t tv_notes_read(tv_note_kind kind) {
    return notes[kind];
}

void tv_latency_add(int64_t latency_ns, uint64_t ticks) {
    const int64_t latency_us = (latency_ns + 500) / 1000;
    size_t bucket = 0;
    while (bucket < TV_LATENCY_BUCKETS - 1 && latency_us > latency_bounds_us[bucket])
        bucket++;
    latency_ticks[bucket] += ticks;
    latency_sum_us += (uint64_t)latency_us * ticks;
}

tv_latency tv_latency_read(void) {
    tv_latency latency = {.sum_s = (double)latency_sum_us / 1e6};
    uint64_t ticks = 0;
    for (size_t i = 0; i < TV_LATENCY_BUCKETS; i++) {
        latency.bound_s[i] =
            i < TV_LATENCY_BUCKETS - 1 ? (double)latency_bounds_us[i] / 1e6 : (double)INFINITY;
        latency.within[i] = ticks += latency_ticks[i];
    }
    return latency;
}
