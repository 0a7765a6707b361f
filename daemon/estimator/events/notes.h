/* The notes of one tick. */
#pragma once

#include "proto/note.h"

#include <stddef.h>

typedef struct {
    size_t count;
    tv_note notes[TV_NOTE_KINDS];
} tv_notes;

static inline void tv_notes_add(tv_notes *notes, tv_note note) {
    if (notes->count < TV_NOTE_KINDS)
        notes->notes[notes->count++] = note;
}
