/* The notes of one tick. */
#pragma once

#include "proto/note.h"

#include <stddef.h>

typedef struct {
    tv_note notes[TV_NOTE_KINDS];
    size_t count; /* last, beside what else an instrument touches at every tick */
} tv_notes;

static inline void tv_notes_add(tv_notes *notes, tv_note note) {
    if (notes->count < TV_NOTE_KINDS)
        notes->notes[notes->count++] = note;
}
