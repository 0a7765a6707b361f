#include "client/cli/filter_columns.h"

#include "client/cli/frame/report.h"
#include "proto/base/format.h"

#include <assert.h>

static bool fits(const tv_column *field, bool is_table) {
    return !is_table || field->type != TV_COLUMN_NEXT_EVENT;
}

/* A field that is named twice keeps its first place. */
static void add(const tv_column *view[CLI_COLUMNS_MAX], const tv_column *field) {
    size_t i = 0;
    while (view[i] && view[i] != field)
        i++;
    assert(i + 1 < CLI_COLUMNS_MAX);
    view[i] = field;
}

static int refuse(const char *name, size_t length, bool is_table) {
    tv_bytes known = {0};
    for (const tv_column *const *field = tv_estimate_published; *field; field++)
        if (fits(*field, is_table))
            tv_put_format(&known, "%s%s", known.size ? ", " : "", (*field)->name);
    const int status =
        cli_misuse("--columns: there is no \"%.*s\" to choose: give any of %.*s", (int)length, name,
                   (int)known.size, known.size ? (const char *)known.data : "");
    tv_bytes_free(&known);
    return status;
}

int cli_choose_columns(cli_words names, bool is_table, const tv_column *view[CLI_COLUMNS_MAX]) {
    memset((void *)view, 0, CLI_COLUMNS_MAX * sizeof(const tv_column *));
    add(view, tv_estimate_field("time", strlen("time")));
    for (const tv_column *const *field = is_table ? tv_estimate_csv : tv_estimate_published;
         *field && !names.count; field++)
        add(view, *field);
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        for (size_t length; name += strspn(name, ", "), (length = strcspn(name, ", "));
             name += length) {
            const tv_column *field = tv_estimate_field(name, length);
            if (field && fits(field, is_table))
                add(view, field);
            else if (length != strlen("symbol") || memcmp(name, "symbol", length) != 0)
                return refuse(name, length, is_table);
        }
    }
    if (is_table)
        add(view, &tv_estimate_risk_place);
    return CLI_SUCCESS;
}
