/* For tests of decoding: messages from text, and comparison of what they give. */
#pragma once

#include "proto/message.h"

#define TEST_ARRIVAL_NS INT64_C(1234567890000000000)

/* Decodes one frame into `list`, from a copy with nothing after it, so that an overrun shows. */
bool decode_frame(const void *frame, size_t size, const tv_decode_options *options,
                  tv_tick_list *list, tv_error *error);

/* Checks what a frame gives: a line for each tick, as JSON or as "code: reason"; or one line,
 * "error: ...". Each line of `expected` need only be the start of its line.
 * In both texts, JSON is written with ' for ". */
void assert_decodes(const char *frame, const tv_decode_options *options, const char *expected);

uint64_t next_test_bits(uint64_t *state); /* splitmix64 */
