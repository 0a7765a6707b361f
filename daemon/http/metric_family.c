#include "daemon/http/metric_family.h"

#include "proto/base/format.h"
#include "proto/base/json.h"

void tv_put_metric_family(tv_bytes *out, const char *name, const char *suffix, const char *type,
                          const char *help) {
    tv_put_format(out, "# HELP tickvol_%s%s %s\n# TYPE tickvol_%s%s %s\n", name, suffix, help, name,
                  suffix, type);
}

void tv_put_series(tv_bytes *out, const char *label, const char *name, const char *value) {
    tv_put_format(out, "tickvol_%s_%s{%s=\"", label, name, label);
    for (; *value; value++) {
        tv_put_raw(out, "\\", *value == '\\' || *value == '"');
        tv_put_raw(out, value, 1);
    }
    TV_PUT_LITERAL(out, "\"");
}
