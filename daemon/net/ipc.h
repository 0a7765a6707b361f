/* Paths for ipc sockets. libzmq replaces whatever is at the path that it binds, be that another
 * program's socket or somebody's file, so a path is claimed first. */
#pragma once

#include "proto/base/error.h"

#include <sys/stat.h>
#include <sys/un.h>

struct tv_ipc_claim {
    struct tv_ipc_claim *next;
    int lock;
    struct sockaddr_un address;
    struct stat file; /* the socket's, once it is bound */
    bool is_private;  /* the default control socket */
};

/* Adds to the list. Fails if the path is in use, or holds anything but a dead socket. */
bool tv_ipc_claim(struct tv_ipc_claim **claims, const char *path, tv_error *error);
/* The same for a claim whose socket is no longer at its path. */
bool tv_ipc_renew(struct tv_ipc_claim *claim, tv_error *error);
/* Removes the sockets and frees the list. */
void tv_ipc_release(struct tv_ipc_claim *claims);

/* Makes the folder of the default control socket, and checks that nobody else made it first. */
bool tv_ipc_prepare_private(const char *path, tv_error *error);
