#include "daemon/net/ipc.h"

#include "daemon/runtime/files.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static bool check_vacant(const struct sockaddr_un *address, tv_error *error) {
    struct stat file;
    if (lstat(address->sun_path, &file) != 0)
        return true;
    if (!S_ISSOCK(file.st_mode))
        return TV_FAIL(error, TV_ERR_INVALID, "a file that is not a socket is in the way");
    const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const bool is_dead = probe >= 0 &&
                         connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
                         errno == ECONNREFUSED;
    if (probe >= 0)
        close(probe);
    return is_dead || TV_FAIL(error, TV_ERR_BUSY, "it is in use by another program");
}

bool tv_ipc_claim(struct tv_ipc_claim **claims, const char *path, tv_error *error) {
    struct tv_ipc_claim *claim = calloc(1, sizeof *claim);
    if (!claim)
        return TV_FAIL_MEMORY(error);
    claim->address.sun_family = AF_UNIX;
    const int room = sizeof claim->address.sun_path;
    const bool fits = snprintf(claim->address.sun_path, (size_t)room, "%s", path) < room ||
                      TV_FAIL(error, TV_ERR_INVALID, "a socket's path ends at %d bytes", room - 1);
    claim->lock = fits && tv_make_parents(path, error) ? tv_lock_beside(path, error) : -1;
    if (claim->lock >= 0 && check_vacant(&claim->address, error)) {
        claim->next = *claims;
        *claims = claim;
        return true;
    }
    if (claim->lock >= 0)
        close(claim->lock);
    free(claim);
    return false;
}

bool tv_ipc_renew(struct tv_ipc_claim *claim, tv_error *error) {
    const char *path = claim->address.sun_path;
    return (!claim->is_private || tv_ipc_prepare_private(path, error)) &&
           tv_keep_lock_beside(path, &claim->lock, error) && check_vacant(&claim->address, error);
}

void tv_ipc_release(struct tv_ipc_claim *claims) {
    for (struct tv_ipc_claim *next; claims; claims = next) {
        next = claims->next;
        if (tv_path_leads_to(claims->address.sun_path, &claims->file))
            unlink(claims->address.sun_path);
        close(claims->lock);
        free(claims);
    }
}

bool tv_ipc_prepare_private(const char *path, tv_error *error) {
    if (!tv_make_parents(path, error))
        return false;
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    const char *folder = dirname(copy);
    struct stat link, target;
    if (lstat(folder, &link) == 0 && stat(folder, &target) == 0 &&
        (link.st_uid == geteuid() || link.st_uid == 0) && target.st_uid == geteuid() &&
        !(target.st_mode & S_IWOTH))
        return true;
    return TV_FAIL(error, TV_ERR_DENIED,
                   "the folder %.200s is not this user's own: remove it, or set control.bind",
                   folder);
}
