/* The length of a fixed array. */
#pragma once

#define TV_COUNT(array) (sizeof(array) / sizeof((array)[0]))
