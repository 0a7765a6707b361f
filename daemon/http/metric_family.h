#pragma once

#include "proto/base/bytes.h"

/* The lines that Prometheus reads before the samples of tickvol_<name><suffix>. */
void tv_put_metric_family(tv_bytes *out, const char *name, const char *suffix, const char *type,
                          const char *help);
/* Begins tickvol_<label>_<name>{<label>="<value>", whose value has no control characters. */
void tv_put_series(tv_bytes *out, const char *label, const char *name, const char *value);
