/* A parameter's range, its scaling, and the transform that frees it of its range. */
#pragma once

#include "daemon/estimator/filter/model/model.h"

/* Refuses a user's value that the parameter cannot take, and says what it can. */
bool tv_param_check(const tv_param *param, double value, tv_error *error);

/* From the user's units to multiples of `unit`, held within what the kernels can take. */
void tv_params_scale(const tv_model *model, const double *params, double unit, double *scaled);
double tv_param_unscale(const tv_param *param, double scaled, double unit);

/* What the kernels can take. */
float tv_domain_low(tv_domain domain);
float tv_domain_high(tv_domain domain);

/* The value itself, its logarithm or its log odds, by its domain; and back. */
double tv_param_free(tv_domain domain, double value);
double tv_param_bind(tv_domain domain, double free_value);
