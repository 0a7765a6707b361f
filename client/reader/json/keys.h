/* A mapping for JSON whose keys are named as a table's columns might be: date, adjClose, ticker. */
#pragma once

#include "proto/base/bytes.h"

#include <jansson.h>

/* Whether an object is a tick of our protocol, perhaps with other members besides. */
bool tv_keys_are_own(json_t *object);

/* Writes a terminated mapping. False if the keys name no price, or are our own. */
bool tv_mapping_from_keys(json_t *message, tv_bytes *mapping);
