#include "client/lib/discovery.h"

#include "client/lib/failure.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

static const char scheme[] = "ipc://";

tickvol_status tv_check_socket_access(const char *endpoint) {
    if (strncmp(endpoint, scheme, strlen(scheme)) == 0 &&
        faccessat(AT_FDCWD, endpoint + strlen(scheme), W_OK, AT_EACCESS) != 0 && errno == EACCES)
        return TV_CLIENT_FAIL(TICKVOL_DENIED,
                              "no permission to open %s: use sudo, or join the daemon's group",
                              endpoint);
    return TICKVOL_OK;
}

/* A killed daemon leaves its socket file behind, so only connecting tells. */
static bool is_listening(const char *path) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    memcpy(address.sun_path, path, strnlen(path, sizeof address.sun_path - 1));
    const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (probe < 0)
        return false;
    const bool listening =
        connect(probe, (const struct sockaddr *)&address, sizeof address) == 0 || errno == EAGAIN;
    close(probe);
    return listening;
}

/* Whether this is a folder in /tmp that someone else has made under this user's number. */
static bool is_impostor(const char *path) {
    static const char shared[] = "/tmp/tickvol-";
    char folder[TV_PLACE_SIZE];
    snprintf(folder, sizeof folder, "%.*s", (int)(strrchr(path, '/') - path), path);
    struct stat facts;
    return strncmp(path, shared, strlen(shared)) == 0 && lstat(folder, &facts) == 0 &&
           (facts.st_uid != geteuid() || !S_ISDIR(facts.st_mode));
}

tickvol_status tv_discover_control(char endpoint[TV_PLACE_SIZE]) {
    tickvol_status denial = TICKVOL_OK;
    char tried[512] = "";
    for (size_t i = 0; tv_control_candidate(i, endpoint); i++) {
        const char *path = endpoint + strlen(scheme);
        if (is_impostor(path))
            continue;
        if (is_listening(path))
            return TICKVOL_OK;
        denial = tv_check_socket_access(endpoint); /* the last candidate is the system's */
        const size_t used = strlen(tried);
        snprintf(tried + used, sizeof tried - used, "%s%.108s", used ? ", " : "", path);
    }
    if (denial)
        return denial;
    return TV_CLIENT_FAIL(TICKVOL_UNREACHABLE,
                          "no daemon is running (tried %s): start tickvold, or give its "
                          "control endpoint",
                          tried);
}
