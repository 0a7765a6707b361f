#include "client/cli/commands.h"
#include "client/cli/frame/report.h"
#include "client/lib/keys.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

/* Never replaces a file, and leaves none behind on failure. */
static int write_key(const char *path, const char *key, mode_t mode) {
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (file < 0)
        return cli_fail("cannot create %s: %s%s", path, strerror(errno),
                        errno == EEXIST ? "; choose another name, or delete it first" : "");
    const bool written = dprintf(file, "%s\n", key) == TV_KEY_CHARACTERS + 1 && fsync(file) == 0;
    const int status =
        written ? CLI_SUCCESS : cli_fail("cannot write %s: %s", path, strerror(errno));
    close(file);
    if (status)
        unlink(path);
    return status;
}

static int write_pair(const char *name, const char *public_key, const char *secret_key) {
    char secret_path[PATH_MAX], public_path[PATH_MAX];
    if (snprintf(secret_path, PATH_MAX, "%s.key", name) >= PATH_MAX ||
        snprintf(public_path, PATH_MAX, "%s.pub", name) >= PATH_MAX)
        return cli_misuse("the name is too long");
    if (write_key(secret_path, secret_key, 0600))
        return CLI_FAILURE;
    if (write_key(public_path, public_key, 0644)) {
        unlink(secret_path);
        return CLI_FAILURE;
    }
    cli_remark("wrote %s, to keep secret, and %s, to hand out", secret_path, public_path);
    puts(public_key);
    return CLI_SUCCESS;
}

static int run(const void *options, cli_words operands) {
    (void)options;
    char public_key[TV_KEY_CHARACTERS + 1], secret_key[TV_KEY_CHARACTERS + 1];
    if (zmq_curve_keypair(public_key, secret_key) != 0)
        return cli_fail("cannot make a key: this libzmq was built without CURVE");
    const int status = write_pair(operands.items[0], public_key, secret_key);
    explicit_bzero(secret_key, sizeof secret_key);
    return status;
}

const cli_command cli_keygen_command = {
    .name = "keygen",
    .operands = "NAME",
    .summary = "make a CURVE key pair for a daemon or a client",
    .description = "Writes a secret key to NAME.key, which only you can read, and its public key "
                   "to NAME.pub and to standard output. It never replaces a file.\n"
                   "A daemon's NAME.key goes in security.secret_key, and its clients pass its "
                   "NAME.pub as --server-key. A client's NAME.pub goes in the daemon's "
                   "security.feed_keys, read_keys or control_keys.",
    .example = "tickvol keygen server\ntickvol keygen desk",
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
