#include "client/cli/hours_warning.h"

#include "client/cli/frame/report.h"

enum { NAMED_MAX = 3 }; /* the symbols of one file usually share the fault */

void cli_warn_of_hours(const tv_instrument *instrument, const char *symbol, size_t *count) {
    char warning[TV_WARNING_SIZE];
    if (!instrument || !tv_instrument_misses_hours(instrument, true, warning))
        return;
    if (++*count <= NAMED_MAX)
        cli_warn("warning: %s: %s", symbol, warning);
    else if (*count == NAMED_MAX + 1)
        cli_warn("warning: the ticks of more symbols fall outside their hours");
}
