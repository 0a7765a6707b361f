/* The options and instrument settings, written out for people from the tables that parse them. */
#pragma once

#include "proto/base/bytes.h"

void tv_put_option_help(tv_bytes *out);      /* for --help */
void tv_put_sample_config(tv_bytes *out);    /* conf/tickvold.conf */
void tv_put_option_reference(tv_bytes *out); /* the table in docs/configuration.md */
