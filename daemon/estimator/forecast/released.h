/* The forecaster as release 1.1.0 saved it, with twice as many terms. */
#pragma once

#include "daemon/estimator/forecast/forecast.h"

#define TV_RELEASED_FORECASTER_TAG "FCST"

/* Damage fails `in`. */
void tv_forecaster_read_released(tv_cursor *in, tv_forecaster *forecaster);
