/* The words in dates, in the major European languages. Each function takes a folded word. */
#pragma once

#include <stdbool.h>

/* 1 to 12 for a month's name or for three or more of its first letters; else 0. */
int tv_month_named(const char *word);
/* A weekday, an ordinal's ending, or a link such as "de": words that add nothing to a date. */
bool tv_is_date_filler(const char *word);
