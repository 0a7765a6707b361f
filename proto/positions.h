/* Positions in JSON, as the risk command takes them. */
#pragma once

#include "proto/covariance.h"

#include <jansson.h>

/* Starts zeroed. */
typedef struct {
    tv_position *items;
    size_t count;
} tv_positions;

/* Adds to the symbol's position if it has one. Fails on a bad symbol, a size that no one could
 * hold, or a symbol too many. */
bool tv_positions_add(tv_positions *positions, const char *symbol, size_t length, double value,
                      double quantity, tv_error *error);
void tv_positions_free(tv_positions *positions);

/* From {"A":1000000,"B":{"quantity":-200}}. */
bool tv_positions_from_json(tv_positions *positions, const json_t *object, tv_error *error);
/* The member "positions", in that form. */
void tv_put_positions(tv_bytes *out, const tv_positions *positions);
