/* Which of a JSON value's lists make up its table. */
#pragma once

#include "client/reader/download/survey.h"

/* The dated list that has the data: the one under the key `wanted`, or else the longest that is
 * not of sizes or of an order book. NULL with TV_ERR_NOT_FOUND if there is none, and with
 * TV_ERR_INVALID if the choice is in doubt. */
const tv_list *tv_plan_choose(const tv_survey *survey, const char *wanted, tv_error *error);

/* Whether a list is that one, or its like for another symbol or page. */
bool tv_plan_is_like(const tv_list *list, const tv_list *chosen);

/* Whether a list has an element for each of those of `lead`, and so adds columns to it. */
bool tv_plan_is_beside(const tv_list *list, const tv_list *lead);
/* Fails if a column of prices beside `lead` has another length. */
bool tv_plan_check_lengths(const tv_survey *survey, const tv_list *lead, tv_error *error);
/* The list that names the cells of rows which are arrays, or NULL. */
const tv_list *tv_plan_names(const tv_survey *survey, const tv_list *rows);
