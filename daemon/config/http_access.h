/* Where HTTP listens, and the token that guards it. */
#pragma once

#include "daemon/config/options.h"

#include <netinet/in.h>

typedef struct {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    };
    socklen_t size;
    bool is_loopback;
} tv_http_address;

/* HOST:PORT. The host is an address, localhost or *; a port of * or 0 is any free one. */
bool tv_http_address_parse(const char *text, tv_http_address *address, tv_error *error);
/* The host alone, with an IPv6 address in brackets. */
bool tv_http_host_parse(const char *host, size_t length, tv_http_address *address);

bool tv_http_check_exposure(const tv_options *options, tv_error *error);
/* A NULL `path` gives a NULL token. */
bool tv_http_token_load(const char *path, const char **token, tv_arena *arena, tv_error *error);
