/* Reads what chordfit/vamp/wire.py writes, and trusts none of it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Allocations that are freed together. An empty arena is NULL. */
typedef union Allocation *Arena;

/* Zeroed memory, or NULL. */
void *arena_take(Arena *arena, size_t count, size_t size);
void arena_free(Arena *arena);

/* After a failure every read gives zero or "", so that one check at the end is enough. */
typedef struct {
    const char *next;
    size_t left;
    Arena *arena;
    bool failed;
} Reader;

uint32_t read_integer(Reader *reader);
float read_float(Reader *reader);
/* The length of a list whose items take at least `item_size` bytes each. */
uint32_t read_count(Reader *reader, size_t item_size);
/* These point into the bytes being read. */
const void *read_array(Reader *reader, size_t count, size_t size);
const char *read_text(Reader *reader);
/* A list that ends with NULL. */
const char **read_texts(Reader *reader, unsigned *count);
/* Room in the reader's arena for `*count` items. If there is none, `*count` becomes 0. */
void *reader_room(Reader *reader, unsigned *count, size_t size);
bool reader_finished(const Reader *reader);
