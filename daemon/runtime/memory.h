/* How much memory is left. Running out is fatal whatever our own code does: libzmq aborts, and
 * under a cgroup's cap the kernel kills. So growth has to stop short of it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* True past three quarters of what the process may use: `limit_bytes` of resident memory, or if
 * that is 0 the machine's or its cgroup's, and its resource limits. Takes some microseconds. */
bool tv_memory_is_short(uint64_t limit_bytes);
