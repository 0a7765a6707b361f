/* Bounds the bytes of the replies that libzmq holds for clients that have not read them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <zmq.h>

/* Copies a reply into `message`, where it counts against its client until libzmq is done with it.
 * `client` is a hash of the identity. If it is long, and too much is unread already, the message is
 * a failure that says so instead. False when out of memory. */
bool tv_unread_reply(zmq_msg_t *message, uint32_t client, const char *reply, size_t size);
