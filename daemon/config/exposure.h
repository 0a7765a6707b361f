/* Who could reach the sockets: nothing listens beyond this machine by accident. */
#pragma once

#include "daemon/config/config.h"

/* Stands in control.bind for the private socket. */
#define TV_AUTO_ENDPOINT "auto"

/* `host` is a name or an address, an IPv6 one in brackets. */
bool tv_host_is_loopback(const char *host, size_t length);

/* Checks the form of each endpoint, and that any beyond loopback has an allow-list. */
bool tv_check_exposure(const tv_config *config, tv_error *error);
