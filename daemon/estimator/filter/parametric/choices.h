/* Which filters and ways of learning go with which models, and the defaults among them. */
#pragma once

#include "daemon/estimator/filter/model/model.h"
#include "daemon/estimator/filter/observation.h"

/* As tv_engine's `resolve`. Also puts the parameters in the model's order. */
bool tv_choices_resolve(tv_filter_spec *spec, tv_error *error);

/* The spec's parameters by slot, with NaN for those that it leaves out. */
void tv_choices_given(const tv_filter_spec *spec, const tv_model *model, double *given);
