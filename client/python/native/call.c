/* Calls, and running the command line's commands in them. */
#include "client/python/native/call.h"

#include "client/cli/commands.h"
#include "client/cli/frame/report.h"
#include "client/cli/parallel.h"
#include "client/lib/tickvol.h"
#include "proto/base/array.h"

#include <stdlib.h>
#include <string.h>

static const cli_command *const commands[] = {
    &cli_read_command, &cli_filter_command,  &cli_feed_command, &cli_covariance_command,
    &cli_risk_command, &cli_compare_command, &cli_fit_command};

const char *tv_py_version(void) {
    return TV_VERSION;
}

static void take_tick(cli_host *host, const tv_row *row) {
    tv_py_table_add_tick(&((tv_py_call *)host)->table, row);
}

static void take_headings(cli_host *host, const char *line, size_t length) {
    tv_py_table_name_columns(&((tv_py_call *)host)->table, line, length);
}

static void take_cells(cli_host *host, uint32_t symbol_index, const char *symbol,
                       const uint8_t *cells) {
    tv_py_table_add_cells(&((tv_py_call *)host)->table, symbol_index, symbol, cells);
}

tv_py_call *tv_py_call_create(void) {
    const locale_t plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    tv_py_call *call = plain_locale ? calloc(1, sizeof *call) : NULL;
    if (!call) {
        if (plain_locale)
            freelocale(plain_locale);
        return NULL;
    }
    call->plain_locale = plain_locale;
    call->host.take_tick = take_tick;
    call->host.take_headings = take_headings;
    call->host.put_cells = tv_py_put_cells;
    call->host.take_cells = take_cells;
    return call;
}

void tv_py_call_destroy(tv_py_call *call) {
    freelocale(call->plain_locale);
    tv_bytes_free(&call->host.output);
    tv_bytes_free(&call->host.messages);
    tv_py_table_free(&call->table);
    free(call);
}

void tv_py_call_interrupt(tv_py_call *call) {
    call->host.interrupted = true;
}

void tv_py_enter(tv_py_call *call) {
    tv_bytes_clear(&call->host.output);
    tv_bytes_clear(&call->host.messages);
    call->host.client_failure = TICKVOL_OK;
    call->callers_locale = uselocale(call->plain_locale);
    cli_set_host(&call->host);
}

int tv_py_leave(tv_py_call *call, int status) {
    if (!tv_py_table_finish(&call->table) || call->host.output.failed)
        status = cli_fail("out of memory");
    cli_set_host(NULL);
    uselocale(call->callers_locale);
    return status;
}

int tv_py_count_threads(tv_py_call *call, size_t *count) {
    tv_py_enter(call);
    return tv_py_leave(call, cli_count_threads(count));
}

static const cli_command *find_command(const char *name) {
    for (size_t i = 0; i < TV_COUNT(commands); i++)
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
    return NULL;
}

tv_py_flag tv_py_find_flag(const char *command, const char *name) {
    const cli_command *found = find_command(command);
    cli_flag_position at = {0};
    for (const cli_flag *flag; found && (flag = cli_next_flag(found->groups, &at));)
        if (strcmp(flag->name, name) == 0)
            return flag->value_name ? TV_PY_FLAG_WITH_VALUE : TV_PY_SWITCH;
    return TV_PY_NO_FLAG;
}

int tv_py_run(tv_py_call *call, const char *command, int count, char **words) {
    tv_py_enter(call);
    const cli_command *found = find_command(command);
    const int status =
        found ? cli_run(found, count, words) : cli_misuse("unknown command %s", command);
    if (found == &cli_filter_command && !tv_py_table_column_count(&call->table))
        tv_py_table_name_estimates(&call->table);
    return tv_py_leave(call, status);
}

tv_py_cause tv_py_call_cause(const tv_py_call *call) {
    switch (call->host.client_failure) {
    case TICKVOL_UNREACHABLE:
        return TV_PY_NO_DAEMON;
    case TICKVOL_TIMEOUT:
    case TICKVOL_INTERRUPTED:
        return TV_PY_TIMEOUT;
    case TICKVOL_DENIED:
        return TV_PY_DENIED;
    default:
        return TV_PY_BAD_INPUT;
    }
}

tv_py_bytes tv_py_call_output(const tv_py_call *call) {
    return (tv_py_bytes){(const char *)call->host.output.data, call->host.output.size};
}

tv_py_bytes tv_py_call_messages(const tv_py_call *call) {
    return (tv_py_bytes){(const char *)call->host.messages.data, call->host.messages.size};
}

size_t tv_py_call_row_count(const tv_py_call *call) {
    return call->table.row_count;
}

size_t tv_py_call_column_count(const tv_py_call *call) {
    return tv_py_table_column_count(&call->table);
}

tv_py_column tv_py_call_take_column(tv_py_call *call, size_t index) {
    return tv_py_table_take_column(&call->table, index);
}

void tv_py_free(void *values) {
    free(values);
}
