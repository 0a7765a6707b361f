#include "daemon/net/lookup.h"

#include <netdb.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

struct tv_lookup {
    atomic_int holders; /* the caller and the thread */
    atomic_bool finished;
    char host[TV_HOST_SIZE];
    tv_addresses found;
};

static void add_family(tv_addresses *found, const struct addrinfo *list, int family) {
    for (; list && found->count < TV_ADDRESSES_MAX; list = list->ai_next) {
        char text[TV_ADDRESS_SIZE - 2];
        if (list->ai_family == family && getnameinfo(list->ai_addr, list->ai_addrlen, text,
                                                     sizeof text, NULL, 0, NI_NUMERICHOST) == 0)
            snprintf(found->text[found->count++], TV_ADDRESS_SIZE,
                     family == AF_INET6 ? "[%s]" : "%s", text);
    }
}

static void *look_up(void *context) {
    tv_lookup *lookup = context;
    struct addrinfo *list = NULL;
    const int status =
        getaddrinfo(lookup->host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &list);
    if (status == 0) {
        add_family(&lookup->found, list, AF_INET);
        add_family(&lookup->found, list, AF_INET6);
        freeaddrinfo(list);
    }
    lookup->found.fault = status ? gai_strerror(status) : "it has no address";
    lookup->finished = true;
    tv_lookup_release(lookup);
    return NULL;
}

tv_lookup *tv_lookup_start(const char *host) {
    tv_lookup *lookup = calloc(1, sizeof *lookup);
    if (!lookup)
        return NULL;
    lookup->holders = 2;
    snprintf(lookup->host, sizeof lookup->host, "%s", host);
    pthread_t thread;
    if (pthread_create(&thread, NULL, look_up, lookup) != 0) {
        free(lookup);
        return NULL;
    }
    pthread_detach(thread);
    return lookup;
}

const tv_addresses *tv_lookup_result(const tv_lookup *lookup) {
    return lookup->finished ? &lookup->found : NULL;
}

void tv_lookup_release(tv_lookup *lookup) {
    if (lookup && --lookup->holders == 0)
        free(lookup);
}
