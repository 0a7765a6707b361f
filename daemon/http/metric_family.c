#include "daemon/http/metric_family.h"

#include "proto/base/format.h"

void tv_put_metric_family(tv_bytes *out, const char *name, const char *suffix, const char *type,
                          const char *help) {
    tv_put_format(out, "# HELP tickvol_%s%s %s\n# TYPE tickvol_%s%s %s\n", name, suffix, help, name,
                  suffix, type);
}
