/* A ws:// or wss:// URL, in the parts that a connection needs. */
#pragma once

#include "proto/base/error.h"

enum { TV_URL_HOST_SIZE = 256, TV_URL_PATH_SIZE = 8192 };

typedef struct {
    bool secure;
    int port;
    char host[TV_URL_HOST_SIZE];      /* in lower case; an IPv6 address has no brackets */
    char authority[TV_URL_HOST_SIZE]; /* as it was written, for the Host header */
    char path[TV_URL_PATH_SIZE];      /* with the query; never empty */
} tv_address;

/* Whether the text begins with ws:// or wss://. */
bool tv_is_websocket_url(const char *text);

bool tv_address_parse(const char *url, tv_address *address, tv_error *error);
bool tv_address_is_loopback(const tv_address *address);
