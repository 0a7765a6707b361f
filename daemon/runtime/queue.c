#include "daemon/runtime/queue.h"

void tv_chain_push(tv_chain *chain, tv_link *link) {
    link->next = NULL;
    tv_chain_move(chain, &(tv_chain){link, link, 1});
}

void tv_chain_push_front(tv_chain *chain, tv_link *link) {
    link->next = chain->first;
    if (chain->count++ == 0)
        chain->last = link;
    chain->first = link;
}

tv_link *tv_chain_pop(tv_chain *chain) {
    tv_link *link = chain->first;
    if (!link)
        return NULL;
    chain->first = link->next;
    chain->count--;
    return link;
}

void tv_chain_move(tv_chain *to, tv_chain *from) {
    if (!from->first)
        return;
    if (to->first)
        to->last->next = from->first;
    else
        to->first = from->first;
    to->last = from->last;
    to->count += from->count;
    *from = (tv_chain){0};
}

void tv_queue_push(tv_queue *queue, tv_link *link) {
    pthread_mutex_lock(&queue->lock);
    tv_chain_push(&queue->chain, link);
    pthread_mutex_unlock(&queue->lock);
}

tv_link *tv_queue_pop(tv_queue *queue) {
    pthread_mutex_lock(&queue->lock);
    tv_link *link = tv_chain_pop(&queue->chain);
    pthread_mutex_unlock(&queue->lock);
    return link;
}

void tv_queue_take_all(tv_queue *queue, tv_chain *to) {
    pthread_mutex_lock(&queue->lock);
    tv_chain_move(to, &queue->chain);
    pthread_mutex_unlock(&queue->lock);
}

size_t tv_queue_count(tv_queue *queue) {
    pthread_mutex_lock(&queue->lock);
    const size_t count = queue->chain.count;
    pthread_mutex_unlock(&queue->lock);
    return count;
}
