#include "reader.h"

#include <stdlib.h>
#include <string.h>

union Allocation {
    union Allocation *previous;
    max_align_t alignment;
};

void *arena_take(Arena *arena, size_t count, size_t size)
{
    if (size && count > (SIZE_MAX - sizeof **arena) / size)
        return NULL;
    Arena allocation = calloc(1, sizeof *allocation + count * size);
    if (!allocation)
        return NULL;
    allocation->previous = *arena;
    *arena = allocation;
    return allocation + 1;
}

void arena_free(Arena *arena)
{
    while (*arena) {
        Arena last = *arena;
        *arena = last->previous;
        free(last);
    }
}

const void *read_array(Reader *reader, size_t count, size_t size)
{
    if (reader->failed || (size && count > reader->left / size)) {
        reader->failed = true;
        return NULL;
    }
    const char *start = reader->next;
    reader->next += count * size;
    reader->left -= count * size;
    return start;
}

uint32_t read_integer(Reader *reader)
{
    const uint32_t *value = read_array(reader, 1, sizeof *value);
    return value ? *value : 0;
}

float read_float(Reader *reader)
{
    const float *value = read_array(reader, 1, sizeof *value);
    return value ? *value : 0;
}

uint32_t read_count(Reader *reader, size_t item_size)
{
    uint32_t count = read_integer(reader);
    reader->failed |= count > reader->left / item_size;
    return reader->failed ? 0 : count;
}

const char *read_text(Reader *reader)
{
    size_t words = reader->failed ? 0 : reader->left / 4;
    const char *end = words ? memchr(reader->next, 0, 4 * words) : NULL;
    reader->failed |= !end;
    return end ? read_array(reader, (size_t)(end - reader->next) / 4 + 1, 4) : "";
}

const char **read_texts(Reader *reader, unsigned *count)
{
    unsigned slots = read_count(reader, 4) + 1;
    const char **texts = reader_room(reader, &slots, sizeof *texts);
    *count = slots ? slots - 1 : 0;
    for (unsigned i = 0; i < *count; i++)
        texts[i] = read_text(reader);
    return texts;
}

void *reader_room(Reader *reader, unsigned *count, size_t size)
{
    void *room = arena_take(reader->arena, *count, size);
    if (!room) {
        reader->failed = true;
        *count = 0;
    }
    return room;
}

bool reader_finished(const Reader *reader)
{
    return !reader->failed && !reader->left;
}
