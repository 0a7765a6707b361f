/* The stretch of time that a shard gives to one job before it turns to the next. */
#include "daemon/shard/state.h"

#include "proto/times.h"

void tv_shard_start_slice(tv_shard *shard, int64_t length_us) {
    shard->now_ns = tv_monotonic_now_ns();
    shard->slice_end_ns = shard->now_ns + length_us * 1000;
}

bool tv_shard_out_of_time(tv_shard *shard) {
    shard->now_ns = tv_monotonic_now_ns();
    return shard->now_ns >= shard->slice_end_ns;
}
