/* The files of the dashboard. The build makes their table from client/web/. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name;
    const unsigned char *data;
    size_t size;
    const char *etag;
} tv_asset;

extern const tv_asset tv_assets[]; /* ends with {0} */
