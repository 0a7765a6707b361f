#include "daemon/net/access.h"

#include "daemon/config/exposure.h"
#include "daemon/net/ipc.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/files.h"
#include "daemon/runtime/log.h"
#include "proto/places.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { Z85_SIZE = 41, REQUESTS_AT_A_TIME = 64, SCHEME_LENGTH = 6, ZAP_ENFORCE_DOMAIN = 93 };
/* The frames of a request, by ZeroMQ's RFC 27. */
enum { ZAP_ID = 1, ZAP_DOMAIN, ZAP_ADDRESS, ZAP_MECHANISM = 5, ZAP_KEY, ZAP_FRAMES };

static const char *const domains[TV_ROLE_COUNT] = {"feed", "read", "control"};

static bool frame_is(zmq_msg_t *frame, const char *text) {
    return zmq_msg_size(frame) == strlen(text) &&
           memcmp(zmq_msg_data(frame), text, strlen(text)) == 0;
}

static bool admits(const tv_keys *keys, tv_frames *request) {
    zmq_msg_t *frames = request->frames;
    if (request->count != ZAP_FRAMES || !frame_is(&frames[ZAP_MECHANISM], "CURVE") ||
        zmq_msg_size(&frames[ZAP_KEY]) != TV_CURVE_KEY_BYTES)
        return false;
    const uint8_t *key = zmq_msg_data(&frames[ZAP_KEY]);
    for (tv_role role = 0; role < TV_ROLE_COUNT; role++) {
        if (!frame_is(&frames[ZAP_DOMAIN], domains[role]))
            continue;
        if (tv_keys_allow(keys, role, key))
            return true;
        char text[Z85_SIZE];
        TV_LOG(TV_LOG_WARNING, "refused a peer at %.*s: its key %s is not in security.%s_keys",
               (int)zmq_msg_size(&frames[ZAP_ADDRESS]), (char *)zmq_msg_data(&frames[ZAP_ADDRESS]),
               zmq_z85_encode(text, key, TV_CURVE_KEY_BYTES), domains[role]);
    }
    return false;
}

static bool answer_requests(tv_socket *socket) {
    tv_frames request = {0};
    for (int i = 0; i < REQUESTS_AT_A_TIME; i++) {
        if (!tv_socket_receive(socket, &request))
            return false;
        const bool admitted = admits(&socket->core->config->keys, &request);
        tv_count(TV_PEERS_REFUSED, !admitted);
        zmq_msg_t *id = &request.frames[request.count > ZAP_ID ? ZAP_ID : 0];
        tv_socket_send(socket, "1.0", 3, true);
        tv_socket_send(socket, zmq_msg_data(id), zmq_msg_size(id), true);
        tv_socket_send(socket, admitted ? "200" : "400", 3, true);
        tv_socket_send(socket, "", 0, true);  /* status text */
        tv_socket_send(socket, "", 0, true);  /* user */
        tv_socket_send(socket, "", 0, false); /* metadata */
    }
    tv_frames_clear(&request);
    return true;
}

bool tv_authenticator_open(tv_socket *socket, const tv_net_context *net_context, tv_error *error) {
    if (!tv_socket_open(socket, net_context, ZMQ_REP, answer_requests, error))
        return false;
    if (zmq_bind(socket->zmq, "inproc://zeromq.zap.01") != 0)
        return TV_FAIL(error, TV_ERR_IO, "cannot check keys: %s", zmq_strerror(errno));
    tv_socket_set_reading(socket, true);
    return true;
}

static bool set_bytes(tv_socket *socket, int option, const void *data, size_t size,
                      tv_error *error) {
    return zmq_setsockopt(socket->zmq, option, data, size) == 0 ||
           TV_FAIL(error, TV_ERR_IO, "cannot turn on CURVE: %s", zmq_strerror(errno));
}

static bool require_curve(tv_socket *socket, tv_role role, tv_error *error) {
    const tv_curve_key *secret = socket->core->config->keys.secret;
    const int yes = 1;
    if (!secret) /* a reload has taken it away */
        return TV_FAIL(error, TV_ERR_INVALID, "there is no security.secret_key");
    /* By default a peer is let in when there is no authenticator to ask, as during a shutdown. The
     * option is in libzmq's draft headers, but builds without them accept it too. */
    zmq_setsockopt(socket->zmq, ZAP_ENFORCE_DOMAIN, &yes, sizeof yes);
    return set_bytes(socket, ZMQ_CURVE_SECRETKEY, secret->bytes, sizeof secret->bytes, error) &&
           set_bytes(socket, ZMQ_CURVE_SERVER, &yes, sizeof yes, error) &&
           set_bytes(socket, ZMQ_ZAP_DOMAIN, domains[role], strlen(domains[role]), error);
}

static bool bind_plainly(tv_socket *socket, const char *endpoint, tv_error *error) {
    /* libzmq resolves no names when it binds. */
    static const char localhost[] = "tcp://localhost:";
    char numeric[64];
    if (strncmp(endpoint, localhost, strlen(localhost)) == 0) {
        snprintf(numeric, sizeof numeric, "tcp://127.0.0.1:%s", endpoint + strlen(localhost));
        endpoint = numeric;
    }
    tv_socket_set(socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL);
    return zmq_bind(socket->zmq, endpoint) == 0 ||
           TV_FAIL(error, TV_ERR_IO, "%s%s", zmq_strerror(errno),
                   errno == EADDRINUSE ? "; is another tickvold running?" : "");
}

/* The umask keeps a new socket private until it is opened to the daemon's group. */
static bool bind_claimed(tv_socket *socket, struct tv_ipc_claim *claim, tv_error *error) {
    const char *path = claim->address.sun_path;
    char endpoint[SCHEME_LENGTH + sizeof claim->address.sun_path];
    snprintf(endpoint, sizeof endpoint, "ipc://%s", path);
    return bind_plainly(socket, endpoint, error) &&
           ((stat(path, &claim->file) == 0 && chmod(path, 0660) == 0) ||
            TV_FAIL(error, TV_ERR_IO, "%s", strerror(errno)));
}

static bool bind_one(tv_socket *socket, const char *endpoint, tv_error *error) {
    const char *path = endpoint + SCHEME_LENGTH;
    if (strncmp(endpoint, "ipc://", SCHEME_LENGTH) != 0 || *path == '@' || *path == '*')
        return bind_plainly(socket, endpoint, error);
    return tv_ipc_claim(&socket->claims, path, error) &&
           bind_claimed(socket, socket->claims, error);
}

/* For the listeners that are bound from now on. */
static bool choose_security(tv_socket *socket, bool is_private, tv_error *error) {
    if (!socket->needs_keys)
        return true;
    if (!is_private)
        return require_curve(socket, socket->role, error);
    return set_bytes(socket, ZMQ_CURVE_SERVER, &(int){0}, sizeof(int), error) &&
           set_bytes(socket, ZMQ_ZAP_DOMAIN, NULL, 0, error);
}

/* Cleaners of /tmp and /run delete sockets, and nobody can connect to one that has no path. The old
 * listener stays, since unbinding it would cut off its peers. */
static void check_paths(tv_health_check *check) {
    tv_socket *socket = TV_OWNER(check, tv_socket, check);
    for (struct tv_ipc_claim *claim = socket->claims; claim; claim = claim->next) {
        const char *path = claim->address.sun_path;
        tv_error error;
        bool ok = tv_path_leads_to(path, &claim->file);
        if (!ok) {
            ok = tv_ipc_renew(claim, &error) &&
                 choose_security(socket, claim->is_private, &error) &&
                 bind_claimed(socket, claim, &error);
            tv_socket_look_again(socket);
            if (ok)
                TV_LOG(TV_LOG_WARNING, "the socket %s was deleted, and has been made again", path);
        }
        TV_PROBLEM_WHILE(!ok, TV_PROBLEM_SOCKET_FILE, (uintptr_t)claim,
                         "the socket %s has gone, and cannot be made again: %s", path,
                         error.message);
    }
}

static bool listen_on(tv_socket *socket, const char *kind, const char *endpoint, tv_error *error) {
    if (!bind_one(socket, endpoint, error))
        return TV_FAIL(error, error->code, "the %s socket cannot listen on %.200s: %s", kind,
                       endpoint, error->message);
    char bound[256];
    size_t size = sizeof bound;
    if (zmq_getsockopt(socket->zmq, ZMQ_LAST_ENDPOINT, bound, &size) == 0)
        endpoint = bound;
    return tv_core_note_address(socket->core, kind, endpoint, error);
}

static bool is_auto(const char *endpoint) {
    return strcmp(endpoint, TV_AUTO_ENDPOINT) == 0;
}

static bool listen_privately(tv_socket *socket, const char *kind, tv_error *error) {
    char endpoint[TV_PLACE_SIZE];
    tv_control_candidate(0, endpoint);
    if (!tv_ipc_prepare_private(endpoint + SCHEME_LENGTH, error) ||
        !listen_on(socket, kind, endpoint, error))
        return false;
    socket->claims->is_private = true;
    return true;
}

/* A listener keeps the options that its socket had when it was bound. So the private one, which
 * its file mode guards, is bound before CURVE is turned on. */
bool tv_socket_listen(tv_socket *socket, const char *kind, const tv_words *endpoints, tv_role role,
                      tv_error *error) {
    bool ok = tv_core_note_address(socket->core, kind, NULL, error);
    for (size_t i = 0; ok && i < endpoints->count; i++)
        ok = !is_auto(endpoints->items[i]) || listen_privately(socket, kind, error);
    socket->role = role;
    socket->needs_keys = socket->core->config->options.security.keys[role].count > 0;
    socket->check.run = check_paths;
    tv_health_add_check(socket->core, &socket->check);
    ok = ok && choose_security(socket, false, error);
    for (size_t i = 0; ok && i < endpoints->count; i++)
        ok = is_auto(endpoints->items[i]) || listen_on(socket, kind, endpoints->items[i], error);
    return ok;
}

static bool offer_curve(tv_socket *socket, const tv_keys *keys, tv_error *error) {
    char secret[Z85_SIZE], own[Z85_SIZE] = "";
    zmq_curve_public(own, zmq_z85_encode(secret, keys->secret->bytes, TV_CURVE_KEY_BYTES));
    return set_bytes(socket, ZMQ_CURVE_SECRETKEY, secret, sizeof secret, error) &&
           set_bytes(socket, ZMQ_CURVE_PUBLICKEY, own, sizeof own, error) &&
           set_bytes(socket, ZMQ_CURVE_SERVERKEY, keys->upstream->bytes, TV_CURVE_KEY_BYTES, error);
}

bool tv_socket_dial(tv_socket *socket, const char *endpoint, tv_error *error) {
    const tv_keys *keys = &socket->core->config->keys;
    if (keys->upstream && !offer_curve(socket, keys, error))
        return false;
    tv_socket_set(socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL);
    return zmq_connect(socket->zmq, endpoint) == 0 ||
           TV_FAIL(error, TV_ERR_IO, "cannot dial the publisher %.200s: %s", endpoint,
                   zmq_strerror(errno));
}
