/* Finds a table's prices, quotes or returns where no name tells: by how the numbers behave. */
#pragma once

#include "client/reader/table/value_search.h"

/* Sets the layout's series, or fails. */
bool tv_find_by_shape(tv_value_search *s);
