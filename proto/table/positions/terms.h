/* Reads the terms of a row that is held, such as its type, side and currency, and adds it. */
#pragma once

#include "proto/table/positions/row.h"

bool tv_hold_security(tv_position_row *r, tv_error *error);

/* Whether it counts depends on the book's currency, so only cash that names none is left out. */
bool tv_hold_cash(tv_position_row *r, double size, tv_error *error);
