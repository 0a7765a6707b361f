/* Named portfolios' records, each under a key of its own beside the leases. See tv_peers. */
#pragma once

#include "daemon/cluster/link.h"
#include "proto/base/bytes.h"

bool tv_nats_read_record(const tv_nats *nats, const char *name, tv_bytes *saved, uint64_t *revision,
                         tv_error *error);
bool tv_nats_write_record(const tv_nats *nats, const char *name, const tv_bytes *saved,
                          uint64_t *revision, tv_error *error);
