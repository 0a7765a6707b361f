#include "proto/places.h"

#include "proto/base/array.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

/* Relative paths do not count, as the XDG specification says. */
static const char *folder_in(const char *variable) {
    const char *value = getenv(variable);
    return value && value[0] == '/' ? value : NULL;
}

/* systemd joins a unit's folders with colons, and the first is ours. */
static const char *systemd_folder_in(const char *variable, char first[TV_PLACE_SIZE]) {
    const char *value = folder_in(variable);
    if (!value)
        return NULL;
    snprintf(first, TV_PLACE_SIZE, "%.*s", (int)strcspn(value, ":"), value);
    return first;
}

typedef struct {
    const char *folder, *below;
} place;

bool tv_default_store_path(char path[TV_PLACE_SIZE], tv_error *error) {
    char unit_folder[TV_PLACE_SIZE];
    const place places[] = {{systemd_folder_in("STATE_DIRECTORY", unit_folder), ""},
                            {folder_in("XDG_STATE_HOME"), "/tickvol"},
                            {folder_in("HOME"), "/.local/state/tickvol"}};
    for (size_t i = 0; i < TV_COUNT(places); i++)
        if (places[i].folder)
            return snprintf(path, TV_PLACE_SIZE, "%s%s/tickvol.db", places[i].folder,
                            places[i].below) < TV_PLACE_SIZE ||
                   TV_FAIL(error, TV_ERR_LIMIT, "the state folder's path is too long");
    return TV_FAIL(error, TV_ERR_NOT_FOUND,
                   "nowhere to keep the store: set store.path, $XDG_STATE_HOME or $HOME");
}

bool tv_control_candidate(size_t index, char endpoint[TV_PLACE_SIZE]) {
    /* A folder too deep to hold a socket is passed over by both programs alike. */
    const int too_long = (int)(strlen("ipc://") + sizeof((struct sockaddr_un){0}.sun_path));
    char unit_folder[TV_PLACE_SIZE], temporary[32];
    snprintf(temporary, sizeof temporary, "/tmp/tickvol-%u", (unsigned)geteuid());
    const place places[] = {{systemd_folder_in("RUNTIME_DIRECTORY", unit_folder), ""},
                            {folder_in("XDG_RUNTIME_DIR"), "/tickvol"},
                            {temporary, ""},
                            {"/run/tickvol", ""}};
    for (size_t i = 0; i < TV_COUNT(places); i++)
        if (places[i].folder &&
            snprintf(endpoint, TV_PLACE_SIZE, "ipc://%s%s/control.sock", places[i].folder,
                     places[i].below) < too_long &&
            index-- == 0)
            return true;
    return false;
}

const char *tv_endpoint_host_name(const char *endpoint, size_t *length) {
    static const char scheme[] = "tcp://";
    if (strncmp(endpoint, scheme, sizeof scheme - 1) != 0)
        return NULL;
    const char *source_end = strrchr(endpoint, ';');
    const char *host = source_end ? source_end + 1 : endpoint + sizeof scheme - 1;
    const char *port = strrchr(host, ':');
    *length = port ? (size_t)(port - host) : 0;
    const bool is_address = strspn(host, "0123456789.") == *length || strchr(host, ':') != port;
    return port && !is_address && *host != '*' ? host : NULL;
}
