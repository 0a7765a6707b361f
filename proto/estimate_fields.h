/* The table of an estimate's fields, and the selections from it that each output shows. */
#pragma once

#include "proto/column.h"
#include "proto/estimate.h"
#include "proto/risk.h"

/* Fields of tv_estimate in the order of an output, up to a NULL. */
typedef const tv_column *const tv_estimate_view[];

extern tv_estimate_view tv_estimate_published; /* all of them */
extern tv_estimate_view tv_estimate_csv;       /* `tickvol filter` */
extern tv_estimate_view tv_estimate_listed;    /* a row of `list` */
extern tv_estimate_view tv_estimate_ranked;    /* what that can be sorted by */
extern tv_estimate_view tv_estimate_brief;     /* the dashboard's stream of all symbols */

/* In a view for CSV, this is no field, but stands for the columns of a risk, if there is one. */
extern const tv_column tv_estimate_risk_place;

const tv_column *tv_estimate_field(const char *name, size_t length); /* NULL if there is none */
unsigned tv_estimate_parts_of(tv_estimate_view view); /* the bits of those that it needs */

/* Adds the view's fields to the JSON object that is open. */
void tv_put_estimate_members(tv_bytes *out, tv_estimate_view view, const tv_estimate *estimate);

/* A view as CSV. Each cell comes after a comma, so that the caller puts the symbol
 * first. How many forecasts and parameters there are is taken from `estimate`. `risk` may be NULL.
 */
void tv_put_estimate_headings(tv_bytes *out, tv_estimate_view view, const tv_estimate *estimate,
                              const tv_risk *risk);
void tv_put_estimate_cells(tv_bytes *out, tv_estimate_view view, const tv_estimate *estimate,
                           const tv_risk *risk);
