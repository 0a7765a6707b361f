/* Reads a published estimate back. */
#pragma once

#include "proto/base/error.h"
#include "proto/estimate.h"
#include "proto/tick.h"

#include <jansson.h>

enum { TV_ESTIMATE_NAME_SIZE = 32 };

/* The estimate's names point into this struct, so it must not be copied. */
typedef struct {
    tv_estimate estimate;
    char symbol[TV_SYMBOL_MAX + 1];
    char model[TV_ESTIMATE_NAME_SIZE];
    char param_names[TV_ESTIMATE_PARAMS_MAX][TV_ESTIMATE_NAME_SIZE];
} tv_decoded_estimate;

/* Fields that a later version adds are ignored. */
bool tv_decode_estimate(const char *json, size_t size, tv_decoded_estimate *decoded,
                        tv_error *error);

/* Whether an estimate, an alert or a row of `list` is in units of price. */
bool tv_estimate_is_absolute(const json_t *estimate);
