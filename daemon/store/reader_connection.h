/* The inside of a tv_store_reader. Private to this folder. */
#pragma once

#include "daemon/store/database.h"

struct tv_store_reader {
    sqlite3 *db;
    sqlite3_stmt *label, *state, *next_symbol;
};
