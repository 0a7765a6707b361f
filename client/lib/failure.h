/* The text behind tickvol_error. */
#pragma once

#include "client/lib/tickvol.h"

/* An argument may be tickvol_error() itself, to add context. */
void tv_client_explain(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define TV_CLIENT_FAIL(status, ...) (tv_client_explain(__VA_ARGS__), (tickvol_status)(status))
#define TV_CLIENT_NO_MEMORY() TV_CLIENT_FAIL(TICKVOL_FAILED, "out of memory")
