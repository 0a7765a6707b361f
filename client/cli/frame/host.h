/* Runs a command inside another program, as the Python package does.
 *
 * While a thread has a host, its command leaves the process's streams and signals alone: what it
 * would print goes to the host, and it stops when the host says so. */
#pragma once

#include "client/reader/reader.h"
#include "proto/base/bytes.h"
#include "proto/estimate_fields.h"

#include <stdatomic.h>

typedef enum { CLI_SAID_REMARK = 'r', CLI_SAID_WARNING = 'w', CLI_SAID_FAILURE = 'f' } cli_said;

typedef struct cli_host cli_host;
struct cli_host {
    atomic_bool interrupted; /* any thread may set it */

    /* If not NULL, it gives the ticks and then the end, and FILE only names them. */
    tv_read_status (*next_row)(cli_host *host, tv_row *row);

    tv_bytes output;    /* in place of standard output */
    tv_bytes messages;  /* in place of standard error: each is a cli_said, its text and a NUL */
    int client_failure; /* the tickvol_status that made the command fail, or 0 */
    /* `read` and `filter` give their rows to these, and format nothing. */
    void (*take_tick)(cli_host *host, const tv_row *row);
    /* For `filter`: its line of headings, and then each row as put_cells made it, on any thread. */
    void (*take_headings)(cli_host *host, const char *line, size_t length);
    void (*put_cells)(tv_bytes *out, const char *symbol, tv_estimate_view view,
                      const tv_estimate *estimate, const tv_risk *risk /* or NULL */);
    void (*take_cells)(cli_host *host, uint32_t symbol_index, const char *symbol,
                       const uint8_t *cells);
};

cli_host *cli_get_host(void); /* of the calling thread; NULL in the tickvol program */
void cli_set_host(cli_host *host);
