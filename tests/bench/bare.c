/* The baselines: libzmq with nothing behind it. Prints the endpoints that it binds.
 *
 *     bare COUNT   takes that many messages on a SUB socket, then prints "done"
 *     bare relay   publishes each message that it takes under a topic, until it is killed */
#include "tests/bench/market.h"

#include <stdio.h>
#include <string.h>
#include <zmq.h>

int main(int argc, char **argv) {
    static const char topic[] = "vol.S0|";
    require(argc == 2, "usage: bare COUNT | bare relay");
    void *in = open_socket(ZMQ_SUB, NULL);
    void *out = strcmp(argv[1], "relay") == 0 ? open_socket(ZMQ_XPUB, NULL) : NULL;
    zmq_msg_t message;
    zmq_msg_init(&message);
    for (uint64_t left = out ? UINT64_MAX : count_argument(argv[1]); left; left--) {
        require(zmq_msg_recv(&message, in, 0) >= 0, "cannot receive");
        if (out) {
            zmq_send(out, topic, strlen(topic), ZMQ_SNDMORE);
            zmq_msg_send(&message, out, 0);
        }
    }
    puts("done");
    return 0;
}
