/* A mapping for JSON whose keys are named as a table's columns might be: date, adjClose, ticker. */
#pragma once

#include "proto/base/bytes.h"

#include <jansson.h>

/* Writes a terminated mapping. False if the keys name no price, or are our own. */
bool tv_mapping_from_keys(json_t *message, tv_bytes *mapping);
